package main

import (
	"errors"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gorilla/sessions"

	"github.com/flight/flight"
	"github.com/flight/flight/stream"
)

// Form is what a visitor sends.
type Form struct {
	Name    string                `form:"name" validate:"notblank,max=40"`
	Message string                `form:"message" validate:"notblank,max=500"`
	Picture *multipart.FileHeader `form:"picture"`
}

// signBook takes a flight.Form, because it answers bad fields itself: with the form again.
func signBook(c *flight.Context, store Store, hub *stream.Hub, user *User, session *sessions.Session,
	events *flight.Events, form flight.Form[Form],
) error {
	if user != nil {
		form.Value.Name = user.Name
		form.Errors = slices.DeleteFunc(form.Errors, func(e flight.FieldError) bool { return e.Field == "name" })
	}
	picture, err := readPicture(form.Value.Picture)
	if errors.Is(err, errTooLarge) || errors.Is(err, errNoPicture) {
		form = refuse(form, "picture", err.Error())
	} else if err != nil {
		return err
	}
	if len(form.Errors) > 0 {
		return showAgain(c, store, hub, form)
	}

	entry := Entry{
		Name: strings.TrimSpace(form.Value.Name), Member: user != nil,
		Message: strings.TrimSpace(form.Value.Message), Signed: time.Now().UTC(), HasPicture: picture != nil,
	}
	if entry.ID, err = store.AddEntry(c.Context(), entry, picture); err != nil {
		return err
	}
	events.Emit(BookSigned{Entry: entry})
	flash(session, "Thank you for signing the book.")
	return c.RedirectTo("home")
}

func showAgain(c *flight.Context, store Store, hub *stream.Hub, form flight.Form[Form]) error {
	data, err := readPage(c.Context(), store, hub)
	if err != nil {
		return err
	}
	data.Form = form
	return c.Render(http.StatusUnprocessableEntity, "book", data)
}
