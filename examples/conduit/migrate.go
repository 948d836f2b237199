package main

import (
	"database/sql"
	_ "embed"
	"errors"
	"fmt"
)

var (
	//go:embed migrations/1_tables.sql
	tables string
	//go:embed migrations/2_indexes.sql
	indexes string

	// A file whose user_version is n has had the first n migrations. Append, and never edit.
	migrations = []string{tables, indexes}
)

type rowQuerier interface {
	QueryRow(query string, args ...any) *sql.Row
}

// schemaVersion returns a file's version, or refuses a file that this program must not touch.
func schemaVersion(db rowQuerier) (int, error) {
	var version, objects int
	err := db.QueryRow(`SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version`).
		Scan(&version, &objects)
	switch {
	case err != nil:
		return 0, err
	case version > len(migrations):
		return 0, fmt.Errorf("the database has version %d, and this program knows only up to %d: run a newer one",
			version, len(migrations))
	case version < 0, version == 0 && objects > 0:
		return 0, errors.New("the database belongs to another program")
	}
	return version, nil
}

// migrate applies all of the missing migrations, or none.
func migrate(db *sql.DB) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // This does nothing after the commit.

	version, err := schemaVersion(tx)
	if err != nil {
		return err
	}
	for ; version < len(migrations); version++ {
		if _, err := tx.Exec(fmt.Sprintf("%s\nPRAGMA user_version = %d", migrations[version], version+1)); err != nil {
			return fmt.Errorf("migration %d: %w", version+1, err)
		}
	}
	return tx.Commit()
}
