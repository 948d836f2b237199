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
	Form    Form
	Errors  map[string]string // by the field's name
	Entries []Entry           // newest first
	LastID  int64             // where the live feed takes over
	Blank   Entry             // the script copies its markup for live entries
}

func showBook(c *flight.Context, book *Book) error {
	return render(c, http.StatusOK, book, page{})
}

// signBook calls Bind and takes no flight.Input, because it answers bad fields itself: with the form again.
func signBook(c *flight.Context, book *Book) error {
	var form Form
	problems, err := fieldProblems(c.Bind(&form))
	if err != nil {
		return err
	}
	entry := Entry{Name: strings.TrimSpace(form.Name), Message: strings.TrimSpace(form.Message)}
	if form.Picture != nil {
		entry.Picture, err = readPicture(form.Picture)
		if errors.Is(err, errTooLarge) || errors.Is(err, errNoPicture) {
			problems["picture"] = err.Error()
		} else if err != nil {
			return err
		}
	}
	if len(problems) > 0 {
		return render(c, http.StatusUnprocessableEntity, book, page{Form: form, Errors: problems})
	}
	book.Add(entry)
	return c.Redirect("/")
}

// fieldProblems takes the bad fields out of Bind's error. Any other error comes back as it is.
func fieldProblems(err error) (map[string]string, error) {
	problems := map[string]string{}
	refusal, ok := errors.AsType[*flight.HTTPError](err)
	if !ok || len(refusal.Fields) == 0 {
		return problems, err
	}
	for _, field := range refusal.Fields {
		problems[field.Field] = field.Message
	}
	return problems, nil
}

func render(c *flight.Context, status int, book *Book, data page) error {
	data.Entries, _ = book.After(0)
	if slices.Reverse(data.Entries); len(data.Entries) > 0 {
		data.LastID = data.Entries[0].ID
	}
	return c.Render(status, "book", data)
}
