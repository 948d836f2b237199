package main

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	_ "modernc.org/sqlite" // the driver
)

// Database is one SQLite file. SQLite allows one writer at a time, so there is one connection
// for writing: requests queue for it, and never meet SQLITE_BUSY. With WAL, readers wait for nobody.
type Database struct {
	reader, writer *sql.DB
}

const (
	maxReaders    = 8
	readerOptions = "mode=ro&_pragma=busy_timeout(10000)"
	writerOptions = "_txlock=immediate&_pragma=busy_timeout(10000)&_pragma=journal_mode(WAL)" +
		"&_pragma=synchronous(FULL)&_pragma=foreign_keys(ON)"
)

// OpenDatabase opens the file, which it creates and migrates as needed.
func OpenDatabase(settings *Settings) (*Database, error) {
	path, err := filepath.Abs(settings.Database)
	if err != nil {
		return nil, err
	}
	db := &Database{}
	if db.reader, err = openPool(path, readerOptions, maxReaders); err != nil {
		return nil, err
	}
	if db.writer, err = openPool(path, writerOptions, 1); err != nil {
		return nil, errors.Join(err, db.reader.Close())
	}
	if err := db.prepare(path); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return db, nil
}

func (db *Database) prepare(path string) error {
	// The file holds the tokens' secret, so a new one is for its owner's eyes only.
	file, err := os.OpenFile(path, os.O_RDONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	// Ask a reader first: merely connecting the writer would switch a refused file to WAL.
	if _, err := schemaVersion(db.reader); err != nil {
		return err
	}
	return migrate(db.writer)
}

// Close is called by the engine after the last request.
func (db *Database) Close() error {
	return errors.Join(db.reader.Close(), db.writer.Close())
}

// openPool makes a pool, which connects at its first use.
func openPool(path, options string, size int) (*sql.DB, error) {
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: options}
	pool, err := sql.Open("sqlite", name.String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	return pool, nil
}
