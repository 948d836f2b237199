package main

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"
)

// This file is the part of the application that knows no framework. Every contender runs this very
// code, and it does next to nothing, so that what differs is the framework's own cost.

type article struct {
	ID        int       `json:"id"`
	Title     string    `json:"title"`
	Author    string    `json:"author"`
	Stars     int       `json:"stars"`
	Published time.Time `json:"published"`
	Tags      []string  `json:"tags"`
}

var (
	publicationDay = time.Date(2024, time.March, 9, 12, 30, 0, 0, time.UTC)
	archive        = someArticles(200)
	errNoArticle   = errors.New("no such article")
)

// someArticles returns articles whose ids count from 1.
func someArticles(count int) []article {
	all := make([]article, count)
	for i := range all {
		all[i] = article{i + 1, fmt.Sprint("Article number ", i+1), "ann", i%5 + 1, publicationDay.AddDate(0, 0, -i), []string{"go", "web"}}
	}
	return all
}

type account struct{ name string }

const readerName, readerToken = "bob", "0123456789abcdef"

// authenticate reads an Authorization header.
func authenticate(header, want string) (*account, bool) {
	if token, isBearer := strings.CutPrefix(header, "Bearer "); !isBearer || token != want {
		return nil, false
	}
	return &account{readerName}, true
}

// database counts its transactions, which is how a contender is seen to finish them.
type database struct {
	articles                  []article
	begun, commits, rollbacks atomic.Int64
}

func (db *database) article(id int) (*article, error) {
	if id < 1 || id > len(db.articles) {
		return nil, errNoArticle
	}
	return &db.articles[id-1], nil
}

type transaction struct{ db *database }

func begin(db *database) (*transaction, func(outcome error) error, error) {
	db.begun.Add(1)
	tx := &transaction{db}
	return tx, tx.finish, nil
}

func (tx *transaction) finish(outcome error) error {
	if outcome != nil {
		tx.db.rollbacks.Add(1)
	} else {
		tx.db.commits.Add(1)
	}
	return nil
}

// controller lives for one request.
type controller struct {
	user *account
	tx   *transaction
}

func newController(user *account, tx *transaction) *controller { return &controller{user, tx} }

func (c *controller) Show(id int) (*article, error) { return c.tx.db.article(id) }

func (c *controller) List(page, limit int) ([]article, error) {
	all := c.tx.db.articles
	return all[min((page-1)*limit, len(all)):min(page*limit, len(all))], nil
}

// Create stores nothing, or each round would find a larger heap than the last.
func (c *controller) Create(title string, stars int, tags []string) (*article, error) {
	return &article{len(c.tx.db.articles) + 1, title, c.user.name, stars, publicationDay, tags}, nil
}
