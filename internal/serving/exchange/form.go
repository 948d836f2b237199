package exchange

import (
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/form"
)

// Form returns the first value of a field of the body's form.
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
	x.forceFailure(err)
	return ""
}

// File returns the first upload of a name.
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
	missing := BadField(name, "body", whyNoFile(parsed, name))
	missing.Cause = http.ErrMissingFile
	return nil, x.program.API.Error(missing)
}

// whyNoFile returns an error that tells the client what it has sent in place of an upload.
func whyNoFile(parsed *form.Form, name string) error {
	if parsed.Find(name) != nil {
		return errors.New("must be a file, sent as multipart/form-data")
	}
	names := uploadNames(parsed)
	if len(names) == 0 {
		return errors.New("is missing: send a file as multipart/form-data")
	}
	return errors.New("is missing: files came only under " + strings.Join(names, ", "))
}

// uploadNames returns the field names of the first few uploads. The client has chosen them, so they are cut short and quoted.
func uploadNames(parsed *form.Form) (names []string) {
	const maxNames = 5
	for _, field := range parsed.Fields {
		quoted := fmt.Sprintf("%.40q", field.Name)
		if field.File == nil || slices.Contains(names, quoted) {
			continue
		}
		if len(names) == maxNames {
			return append(names, "…")
		}
		names = append(names, quoted)
	}
	return names
}

type parsedForm struct {
	form *form.Form
	err  error
}

// form reads the body's form once for the whole request.
func (x *Exchange) form() (*form.Form, error) {
	s := x.lifecycle()
	s.parsing.Lock()
	defer s.parsing.Unlock()
	if s.form == nil {
		parsed, err := x.readForm()
		s.form = &parsedForm{parsed, x.toHTTPError(x.preferReadError(err))}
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
		return x.readMultipart(parameters)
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

func (x *Exchange) readMultipart(parameters map[string]string) (*form.Form, error) {
	source, rewind, err := x.keptBody()
	if err != nil {
		return nil, err
	}
	parsed, err := form.ParseMultipart(source, parameters, form.Limits{Parts: x.program.UploadParts, Text: x.memoryLimit()})
	x.lifecycle().atEnd(parsed.Remove)
	if err != nil {
		return parsed, err
	}
	parsed.Publish(x.request)
	return parsed, rewind()
}

// keptInMemory is the size up to which a multipart body can always be read again.
const keptInMemory = 64 << 10

// keptBody returns the body to read, and a rewind function after which it can be read again, as a proxy must when
// middleware has looked at the form. A small body is kept in memory. A large one is copied to a file, but only if
// the handler may forward it.
func (x *Exchange) keptBody() (source io.Reader, rewind func() error, err error) {
	body, length := x.body(), x.request.ContentLength
	isSmall := length > 0 && length <= min(keptInMemory, x.memoryLimit())
	if isSmall {
		_, _ = body.Bytes(length, x.memoryLimit()) // The next read returns any error again.
	}
	if isSmall || !x.endpoint.MayForward {
		return body.Rewound(), func() error { body.Rewound(); return nil }, nil
	}
	file, err := os.CreateTemp("", "flight-body-")
	if err != nil {
		return nil, nil, err
	}
	x.lifecycle().atEnd(func() { _, _ = file.Close(), os.Remove(file.Name()) }) // Errors do not matter, as it is only a copy.
	return io.TeeReader(body.Rewound(), file), func() error {
		x.request.Body = io.NopCloser(io.MultiReader(file, body)) // What follows the last part has not been read yet.
		_, err := file.Seek(0, io.SeekStart)
		return err
	}, nil
}
