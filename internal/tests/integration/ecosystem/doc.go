// Package ecosystem tests the recipes of docs/middleware.md and docs/authentication.md with the real libraries.
package ecosystem
