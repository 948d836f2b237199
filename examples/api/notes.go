package main

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"

	"github.com/flight/flight"
)

var errNoNote = flight.Error(http.StatusNotFound, "no such note")

// Notes is a resource controller: the names of its methods decide its routes.
type Notes struct{ store *Store }

// NewNotes is called by the container, which supplies the store.
func NewNotes(store *Store) *Notes { return &Notes{store: store} }

// Index answers GET /notes.
func (n *Notes) Index() []Note { return n.store.All() }

// Show answers GET /notes/@id.
func (n *Notes) Show(id int) (Note, error) {
	note, found := n.store.Find(id)
	if !found {
		return Note{}, errNoNote
	}
	return note, nil
}

// Store answers POST /notes.
func (n *Notes) Store(c *flight.Context) error {
	text, err := readText(c.Request())
	if err != nil {
		return err
	}
	note := n.store.Add(text)
	location, err := c.URL("notes.show", flight.Params{"id": note.ID})
	if err != nil {
		return err
	}
	c.Header().Set("Location", location)
	return c.JSON(http.StatusCreated, note)
}

// Update answers PUT and PATCH /notes/@id.
func (n *Notes) Update(r *http.Request, id int) (Note, error) {
	text, err := readText(r)
	if err != nil {
		return Note{}, err
	}
	note := Note{ID: id, Text: text}
	if !n.store.Replace(note) {
		return Note{}, errNoNote
	}
	return note, nil
}

// Destroy answers DELETE /notes/@id.
func (n *Notes) Destroy(c *flight.Context, id int) error {
	if !n.store.Remove(id) {
		return errNoNote
	}
	c.Status(http.StatusNoContent)
	return nil
}

func readText(r *http.Request) (string, error) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return "", err // past the body limit, the engine answers this with 413
	}
	var input struct {
		Text string `json:"text"`
	}
	if json.Unmarshal(body, &input) != nil {
		return "", flight.Error(http.StatusBadRequest, `send JSON such as {"text":"buy milk"}`)
	}
	if strings.TrimSpace(input.Text) == "" {
		return "", flight.Error(http.StatusUnprocessableEntity, "text is required")
	}
	return input.Text, nil
}
