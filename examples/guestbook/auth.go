package main

import (
	"errors"
	"net/http"

	"github.com/gorilla/sessions"

	"github.com/flight/flight"
)

// Registration asks for an account. Its name is plain, so that no invisible or foreign letter can mimic another.
type Registration struct {
	Name     string `form:"name" validate:"required,alphanum,max=40"`
	Password string `form:"password" validate:"required,min=8,max=200"`
}

// Credentials are what a visitor signs in with.
type Credentials struct {
	Name     string `form:"name" validate:"required,max=40"`
	Password string `form:"password" validate:"required,max=200"`
}

func showSignUp(c *flight.Context) error {
	return c.Render(http.StatusOK, "sign-up", flight.Form[Registration]{})
}

func signUp(c *flight.Context, store Store, session *sessions.Session, form flight.Form[Registration]) error {
	if len(form.Errors) > 0 {
		return c.Render(http.StatusUnprocessableEntity, "sign-up", form)
	}
	account, err := newAccount(form.Value.Name, form.Value.Password)
	if err != nil {
		return err
	}
	switch err := store.AddAccount(c.Context(), account); {
	case errors.Is(err, errNameTaken):
		return c.Render(http.StatusUnprocessableEntity, "sign-up", refuse(form, "name", err.Error()))
	case errors.Is(err, errFull):
		return flight.Error(http.StatusForbidden, err.Error())
	case err != nil:
		return err
	}
	beginSession(session, account)
	return c.RedirectTo("home")
}

func showSignIn(c *flight.Context) error {
	return c.Render(http.StatusOK, "sign-in", flight.Form[Credentials]{})
}

func signIn(c *flight.Context, store Store, session *sessions.Session, form flight.Form[Credentials]) error {
	if len(form.Errors) > 0 {
		return c.Render(http.StatusUnprocessableEntity, "sign-in", form)
	}
	account, err := store.Account(c.Context(), form.Value.Name)
	if err != nil {
		return err
	}
	if !account.accepts(form.Value.Password) {
		return c.Render(http.StatusUnprocessableEntity, "sign-in", refuse(form, "password", "does not go with this name"))
	}
	beginSession(session, account)
	return c.RedirectTo("home")
}

func signOut(c *flight.Context, session *sessions.Session) error {
	clear(session.Values)
	flash(session, "You are signed out.")
	return c.RedirectTo("home")
}

// refuse adds an error that no validation tag could have found.
func refuse[T any](form flight.Form[T], field, message string) flight.Form[T] {
	form.Errors = append(form.Errors, flight.FieldError{Field: field, Message: message})
	return form
}
