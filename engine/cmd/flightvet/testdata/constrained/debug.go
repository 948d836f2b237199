//go:build debug

package main

import "github.com/flight/flight"

func init() {
	isDebug = true
	flight.Get("/debug", func() {}).Alias("debug")
}
