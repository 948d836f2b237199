package main

import "time"

// now returns the time as it is stored and shown: in UTC, always with three decimals.
func now() string { return time.Now().UTC().Format("2006-01-02T15:04:05.000Z") }
