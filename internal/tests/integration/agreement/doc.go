// Package agreement tests that the server and its OpenAPI document agree, on random input types and random values.
// Reflection cannot make a type that embeds flight.Input, so the types are written as source, and compiled into testdata/server.
package agreement
