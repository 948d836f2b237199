// Package publish hands OpenAPI documents to the tools that their readers use: a linter, two generators of clients, and a validator.
// Tests skip where a tool is missing. .ci/run installs them.
package publish
