package main

import (
	"errors"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"

	"github.com/flight/flight"
)

// Form is what a visitor sends.
type Form struct {
	Name    string                `form:"name" validate:"notblank,max=40"`
	Message string                `form:"message" validate:"notblank,max=500"`
	Picture *multipart.FileHeader `form:"picture"`
}

// page is the data of the view.
type page struct {
	Form    flight.Form[Form]
	Entries []Entry // newest first
	LastID  int64   // where the live feed takes over
	Blank   Entry   // the script copies its markup for live entries
}

func showBook(c *flight.Context, book *Book) error {
	return render(c, http.StatusOK, book, page{})
}

// signBook takes a flight.Form, because it answers bad fields itself: with the form again.
func signBook(c *flight.Context, book *Book, form flight.Form[Form]) (err error) {
	entry := Entry{Name: strings.TrimSpace(form.Value.Name), Message: strings.TrimSpace(form.Value.Message)}
	if form.Value.Picture != nil {
		entry.Picture, err = readPicture(form.Value.Picture)
		if errors.Is(err, errTooLarge) || errors.Is(err, errNoPicture) {
			form.Errors = append(form.Errors, flight.FieldError{Field: "picture", Message: err.Error()})
		} else if err != nil {
			return err
		}
	}
	if len(form.Errors) > 0 {
		return render(c, http.StatusUnprocessableEntity, book, page{Form: form})
	}
	book.Add(entry)
	return c.Redirect("/")
}

func render(c *flight.Context, status int, book *Book, data page) error {
	data.Entries, _ = book.After(0)
	if slices.Reverse(data.Entries); len(data.Entries) > 0 {
		data.LastID = data.Entries[0].ID
	}
	return c.Render(status, "book", data)
}
