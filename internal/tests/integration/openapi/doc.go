// Package openapi checks documents with an independent OpenAPI 3.1 validator, and real requests and responses against them.
package openapi
