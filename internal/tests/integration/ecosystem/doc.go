// Package ecosystem tests the recipes of docs/ecosystem.md with the real libraries.
package ecosystem
