// Package net is the HTTP under the engine: patterns, the route table, URL building, reading who
// has sent a request and what they accept, and the held response. Most programs need not import it.
//
// A pattern is read into tokens (syntax.go) and expanded into one spelling for each choice of
// its optional groups (spelling.go). Every spelling becomes a leaf of one tree (tree.go), ranked
// by the order of declaration. A search finds the lowest rank that fits (search.go).
package net
