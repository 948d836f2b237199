// Package net implements the HTTP layer below the engine: route patterns, the route table, URL building,
// content negotiation and forwarding headers. It also declares the interface of the held [Response]. Most
// programs need not import it.
//
// # How routing works
//
// [Parse] scans a pattern into tokens (syntax.go) and expands its optional groups into variants
// (variant.go). The pattern /blog(/@year) has two:
//
//	/blog/@year
//	/blog
//
// [Table.Add] inserts every variant into one tree, with a level for each path segment (tree.go). A
// variant's rank is its position in the order of insertion. [Table.Find] walks the tree for the matching
// variant with the lowest rank (search.go), so the first declared route wins, as it would in a scan of a
// list. The tests compare the tree with such a scan.
//
// The same search finds routes that earlier ones hide (hidden.go), and verifies the links that [Table.URL]
// builds (link.go).
package net
