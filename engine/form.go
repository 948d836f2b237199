package engine

import (
	"cmp"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"strings"

	"github.com/flight/flight/internal/form"
)

// Form gives the first value of a field of the body's form, or "". If the form or the
// value cannot be read, the request fails with the reason, whatever the handler answers.
func (c *Context) Form(name string) string {
	parsed, err := c.form()
	if err == nil {
		field := parsed.Find(name)
		if field == nil {
			return ""
		}
		if field.Err == nil {
			return field.Text
		}
		err = badField(name, "body", field.Err)
	}
	c.use().refusal.CompareAndSwap(nil, &err)
	return ""
}

// File gives the first upload of a name, which is removed when the request ends. If there is
// none, the error is a 400 that wraps http.ErrMissingFile.
func (c *Context) File(name string) (*multipart.FileHeader, error) {
	parsed, err := c.form()
	if err != nil {
		return nil, err
	}
	for _, field := range parsed.Fields {
		if field.Name == name && field.File != nil {
			return field.File, nil
		}
	}
	missing := badField(name, "body", errors.New("must be a file, sent as multipart/form-data"))
	missing.Cause = http.ErrMissingFile
	return nil, missing
}

// SaveFile copies an upload into a folder, and gives the name that it got there: the client's, made
// safe and unique. It never replaces a file, and cannot leave the folder.
func (c *Context) SaveFile(file *multipart.FileHeader, folder string) (name string, err error) {
	if file == nil {
		return "", errors.New("c.SaveFile got a nil file")
	}
	return form.Save(file, folder)
}

type parsedForm struct {
	form *form.Form
	err  error
}

// form reads the body's form once for the whole request.
func (c *Context) form() (*form.Form, error) {
	known := c.use().form.Load()
	if known == nil {
		parsed, err := c.readForm()
		known = &parsedForm{parsed, asHTTPError(cmp.Or(c.bodyFailure(err), err))}
		c.state.form.Store(known)
	}
	return known.form, known.err
}

func (c *Context) readForm() (*form.Form, error) {
	if parsed, err := form.Parsed(c.request); parsed != nil {
		return parsed, err
	}
	if err := c.checkUncompressed(); err != nil {
		return nil, err
	}
	mediaType, parameters := form.MediaType(c.request)
	if mediaType == form.Multipart && c.request.Body != nil {
		limits := form.Limits{Parts: c.program.config.UploadParts, Text: c.memoryLimit()}
		parsed, err := form.ParseMultipart(c.body().Rewound(), parameters, limits)
		c.atEnd(parsed.Remove)
		if err == nil {
			parsed.Publish(c.request)
		}
		return parsed, err
	}
	body, err := c.Body()
	switch {
	case err != nil:
		return nil, err
	case len(body) > 0 && mediaType != form.URLEncoded:
		return nil, Error(http.StatusUnsupportedMediaType, fmt.Sprintf("the body is no form: send %s or %s", form.URLEncoded, form.Multipart))
	}
	return form.ParseBody(body, parameters["charset"])
}

func (c *Context) isMultipart() bool {
	values := c.request.Header["Content-Type"]
	return len(values) > 0 && len(values[0]) >= len(form.Multipart) && strings.EqualFold(values[0][:len(form.Multipart)], form.Multipart)
}
