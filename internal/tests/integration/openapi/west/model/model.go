// Package model shares its name, and that of its type, with another package.
package model

// Item is the western one.
type Item struct {
	West string `json:"west"`
}
