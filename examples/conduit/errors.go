package main

import (
	"cmp"
	"database/sql"
	"errors"
	"net/http"
	"strings"

	"github.com/flight/flight"
)

// ErrorBody is the body of every error: {"errors": {"body": ["..."]}}.
type ErrorBody struct {
	Errors struct {
		Body []string `json:"body" openapi:"notnull"`
	} `json:"errors"`
}

// errorStatuses returns all bad input the one status that RealWorld has for it.
var errorStatuses = map[int]int{
	http.StatusBadRequest:           http.StatusUnprocessableEntity,
	http.StatusUnsupportedMediaType: http.StatusUnprocessableEntity,
}

// writeError returns one line for each bad field, or else the error's message.
func writeError(c *flight.Context, err error) {
	public := flight.PublicError(err)
	var body ErrorBody
	for _, field := range public.Fields {
		body.Errors.Body = append(body.Errors.Body, strings.TrimSpace(field.Field+" "+field.Message))
	}
	if body.Errors.Body == nil {
		body.Errors.Body = []string{public.Message}
	}
	if public.Status == http.StatusUnauthorized {
		c.Header().Set("WWW-Authenticate", "Token")
	}
	_ = c.JSON(cmp.Or(errorStatuses[public.Status], public.Status), body) // Strings always encode.
}

// orNotFound turns a missing row into 404, and leaves any other error, or nil, as it is.
func orNotFound(err error, what string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return flight.Error(http.StatusNotFound, "no such "+what)
	}
	return err
}
