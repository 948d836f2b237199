// Package hosting tests the recipes of docs/mounting.md with the real libraries and their clients.
//
// Every handler runs on the engine's own server, behind the access log, CORS and a transaction,
// since those are the parts of an engine that stand between a handler and its connection.
package hosting
