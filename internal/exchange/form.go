package exchange

import (
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"

	"github.com/flight/flight/internal/form"
)

// Form gives the first value of a field of the body's form.
func (x *Exchange) Form(name string) string {
	parsed, err := x.form()
	if err == nil {
		field := parsed.Find(name)
		if field == nil {
			return ""
		}
		if field.Err == nil {
			return field.Text
		}
		err = x.program.API.Error(BadField(name, "body", field.Err))
	}
	x.refuse(err)
	return ""
}

// File gives the first upload of a name.
func (x *Exchange) File(name string) (*multipart.FileHeader, error) {
	parsed, err := x.form()
	if err != nil {
		return nil, err
	}
	for _, field := range parsed.Fields {
		if field.Name == name && field.File != nil {
			return field.File, nil
		}
	}
	missing := BadField(name, "body", errors.New("must be a file, sent as multipart/form-data"))
	missing.Cause = http.ErrMissingFile
	return nil, x.program.API.Error(missing)
}

type parsedForm struct {
	form *form.Form
	err  error
}

// form reads the body's form once for the whole request.
func (x *Exchange) form() (*form.Form, error) {
	x.end.use()
	s := x.shared
	s.parsing.Lock()
	defer s.parsing.Unlock()
	if s.form == nil {
		parsed, err := x.readForm()
		s.form = &parsedForm{parsed, x.public(x.blameClient(err))}
	}
	return s.form.form, s.form.err
}

func (x *Exchange) readForm() (*form.Form, error) {
	if parsed, err := form.Parsed(x.request); parsed != nil {
		return parsed, err
	}
	if err := x.checkUncompressed(); err != nil {
		return nil, err
	}
	mediaType, parameters := form.MediaType(x.request)
	if mediaType == form.Multipart && x.request.Body != nil {
		limits := form.Limits{Parts: x.program.UploadParts, Text: x.memoryLimit()}
		parsed, err := form.ParseMultipart(x.body().Rewound(), parameters, limits)
		x.end.atEnd(parsed.Remove)
		if err == nil {
			parsed.Publish(x.request)
		}
		return parsed, err
	}
	body, err := x.Body()
	switch {
	case err != nil:
		return nil, err
	case len(body) > 0 && mediaType != form.URLEncoded:
		return nil, x.fail(http.StatusUnsupportedMediaType, fmt.Sprintf("the body is no form: send %s or %s", form.URLEncoded, form.Multipart))
	}
	return form.ParseBody(body, parameters["charset"])
}
