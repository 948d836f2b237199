package main

import (
	"database/sql"
	"errors"
	"net/http"
	"strings"

	"github.com/flight/flight"
)

// ErrorBody is the body of every error: {"errors": {"body": ["..."]}}.
type ErrorBody struct {
	Errors struct {
		Body []string `json:"body"`
	} `json:"errors"`
}

func writeError(c *flight.Context, err error) {
	status := c.Response().Status()
	var body ErrorBody
	body.Errors.Body = messages(err, status)
	switch status {
	case http.StatusBadRequest, http.StatusUnsupportedMediaType:
		status = http.StatusUnprocessableEntity // RealWorld has one status for all bad input
	case http.StatusUnauthorized:
		c.Header().Set("WWW-Authenticate", "Token")
	}
	_ = c.JSON(status, body) // strings always encode
}

// messages gives what the client may know of an error: one line for each bad field.
func messages(err error, status int) []string {
	public, ok := errors.AsType[*flight.HTTPError](err)
	if !ok || public.Message == "" && len(public.Fields) == 0 {
		return []string{strings.ToLower(http.StatusText(status))}
	}
	if len(public.Fields) == 0 {
		return []string{public.Message}
	}
	var lines []string
	for _, field := range public.Fields {
		lines = append(lines, strings.TrimSpace(field.Field+" "+field.Message))
	}
	return lines
}

// orNotFound turns a missing row into 404, and leaves any other error, or nil, as it is.
func orNotFound(err error, what string) error {
	if errors.Is(err, sql.ErrNoRows) {
		return flight.Error(http.StatusNotFound, "no such "+what)
	}
	return err
}
