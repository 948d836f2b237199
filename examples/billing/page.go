package main

import (
	"database/sql"
	"fmt"

	"github.com/flight/flight"
)

// Page asks for the records after a cursor, which is the last id of the page before.
// Unlike an offset, that repeats nothing when records are added meanwhile.
type Page struct {
	flight.Input
	After int64 `query:"after"`
	Limit int   `query:"limit" default:"20" validate:"min=1,max=100"`
}

// A record can be read from a row. Its first column is its id.
type record[T any] interface {
	*T
	columns() (id *int64, others []any)
}

func scan[T any, R record[T]](row interface{ Scan(...any) error }) (*T, error) {
	item := new(T)
	id, others := R(item).columns()
	return item, row.Scan(append([]any{id}, others...)...)
}

// list runs a query that ends in a condition on $1. If there are more records, it sets a Link header to the next page.
func list[T any, R record[T]](c *flight.Context, tx *sql.Tx, page Page, query string, parent any) (items []*T, err error) {
	rows, err := tx.QueryContext(c.Context(), query+" AND id > $2 ORDER BY id LIMIT $3", parent, page.After, page.Limit+1)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	for rows.Next() {
		item, err := scan[T, R](rows)
		if err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	if len(items) <= page.Limit {
		return items, rows.Err()
	}
	last, _ := R(items[page.Limit-1]).columns()
	next, err := c.URL("", flight.Params{"after": *last, "limit": page.Limit})
	c.Header().Set("Link", fmt.Sprintf(`<%s>; rel="next"`, next))
	return items[:page.Limit], err
}

// locate sets the Location header of a record that has been created.
func locate(c *flight.Context, alias string, params flight.Params) error {
	location, err := c.URL(alias, params)
	c.Header().Set("Location", location)
	return err
}
