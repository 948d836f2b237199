package main

import (
	"iter"
	"slices"
)

// exportNotes returns an iterator, so the notes are streamed: as a JSON array or, if the client asks, one a line.
func exportNotes(store *Store) iter.Seq[Note] { return slices.Values(store.All()) }
