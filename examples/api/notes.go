package main

import (
	"net/http"

	"github.com/flight/flight"
)

var errNoNote = flight.Error(http.StatusNotFound, "no such note")

// Draft is a request's body. A handler that takes it runs only if it is well formed and valid.
type Draft struct {
	flight.Input
	Text string `json:"text" validate:"notblank,max=1000"`
}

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
func (n *Notes) Store(c *flight.Context, draft Draft) error {
	note := n.store.Add(draft.Text)
	location, err := c.URL("notes.show", flight.Params{"id": note.ID})
	if err != nil {
		return err
	}
	c.Header().Set("Location", location)
	return c.JSON(http.StatusCreated, note)
}

// Update answers PUT and PATCH /notes/@id.
func (n *Notes) Update(id int, draft Draft) (Note, error) {
	note := Note{ID: id, Text: draft.Text}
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
