// Package model shares its name, and that of its type, with another package.
package model

// Item is the eastern one.
type Item struct {
	East string `json:"east"`
}
