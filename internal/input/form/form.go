// Package form parses query strings and HTML forms, and stores their uploads.
//
// A query, a URL-encoded body and a multipart body all become a [Form]: a list of fields in the order in which they
// were sent, converted to UTF-8. A value that cannot be decoded does not fail the whole form. Its error is kept in the
// [Field], for whoever asks for that field. Uploads are written to temporary files, which [Form.Remove] deletes, and
// [Save] copies one into a folder.
package form

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/input/utf8text"
	"github.com/flight/flight/internal/output/problem"
)

// The media types of forms.
const (
	URLEncoded = "application/x-www-form-urlencoded"
	Multipart  = "multipart/form-data"
)

// MaxFields bounds a query or a URL-encoded form, as net/url does.
const MaxFields = 10_000

// Field is one name with a text or a file.
type Field struct {
	Name, Text string
	File       *multipart.FileHeader
	// MediaType is the type of a part of a multipart form. It is "" in any other form.
	MediaType string
	// Err says why the text could not be decoded. It matters only to code that asks for this field. After an error of
	// the charset, Text holds the bytes as they were sent.
	Err error
}

// Form holds fields in the order in which they were sent.
type Form struct {
	Fields  []Field
	uploads []*multipart.Form
}

// ParseQuery reads a query string.
func ParseQuery(query string) (*Form, error) {
	if strings.Count(query, "&") >= MaxFields {
		return nil, problem.Refuse(http.StatusBadRequest, "the query has more than %d fields", MaxFields)
	}
	f := split(query)
	return f, f.decode("")
}

// ParseBody reads a URL-encoded body.
func ParseBody(body []byte, charset string) (*Form, error) {
	if bytes.Count(body, []byte("&")) >= MaxFields {
		return nil, problem.Refuse(http.StatusRequestEntityTooLarge, "the form has more than %d fields", MaxFields)
	}
	if bytes.HasPrefix(body, []byte("\xef\xbb\xbf")) || bytes.IndexByte(body[:min(4, len(body))], 0) >= 0 {
		text, err := utf8text.Document(body, "")
		if err != nil {
			return nil, problem.Refuse(http.StatusBadRequest, "the body %v", err)
		}
		body, charset = text, "utf-8"
	}
	f := split(strings.TrimRight(string(body), "\r\n")) // The final newline of a file is not part of the last value.
	return f, f.decode(charset)
}

// split parses URL-encoded pairs, without converting their charset.
func split(encoded string) *Form {
	const most = 32 // The capacity is bounded, so that a run of bare ampersands costs no memory.
	f := &Form{Fields: make([]Field, 0, min(strings.Count(encoded, "&")+1, most))}
	for pair := range strings.SplitSeq(encoded, "&") {
		rawName, rawText, _ := strings.Cut(pair, "=")
		name, err := url.QueryUnescape(rawName)
		if err != nil || name == "" {
			continue // No input can have that name.
		}
		field := Field{Name: name}
		field.Text, err = url.QueryUnescape(rawText)
		if err != nil {
			field.Err = errors.New("has a % that starts no escape: write it as %25")
		}
		f.Fields = append(f.Fields, field)
	}
	return f
}

// decode converts names and texts to UTF-8.
func (f *Form) decode(charset string) error {
	charset = f.charset(charset)
	for i := range f.Fields {
		if err := f.Fields[i].decode(charset, charset); err != nil {
			return err
		}
	}
	return nil
}

// charset returns the declared charset or, if that is "", the one that a browser has sent in the field _charset_.
func (f *Form) charset(declared string) string {
	if field := f.Find("_charset_"); declared == "" && field != nil {
		return field.Text
	}
	return declared
}

// decode converts a field to UTF-8. It returns an error only for an unknown charset, and keeps any other in field.Err.
func (field *Field) decode(nameCharset, textCharset string) error {
	if nameCharset == "" && textCharset == "" && utf8.ValidString(field.Text) {
		return nil
	}
	if name, err := utf8text.Text([]byte(field.Name), nameCharset); err == nil {
		field.Name = string(name)
	}
	text, err := utf8text.Text([]byte(field.Text), textCharset)
	if errors.Is(err, utf8text.ErrUnknownCharset) {
		return problem.Refuse(http.StatusUnsupportedMediaType, "the form %v", err)
	}
	field.Err = cmp.Or(field.Err, err) // An error of the percent escapes has left no text to convert.
	if err == nil {
		field.Text = string(text)
	}
	return nil
}

// Parsed returns the form that net/http has already read from a request, or nil.
func Parsed(r *http.Request) (*Form, error) {
	if len(r.PostForm) == 0 && r.MultipartForm == nil {
		return nil, nil
	}
	f := &Form{}
	for name, texts := range r.PostForm {
		for _, text := range texts {
			f.Fields = append(f.Fields, Field{Name: name, Text: text})
		}
	}
	if r.MultipartForm != nil {
		for name, files := range r.MultipartForm.File {
			for _, file := range files {
				f.Fields = append(f.Fields, Field{Name: name, File: file, MediaType: typeOfPart(file.Header)})
			}
		}
	}
	_, parameters := MediaType(r)
	return f, f.decode(parameters["charset"])
}

// Find returns the first field of a name, or nil.
func (f *Form) Find(name string) *Field {
	for i := range f.Fields {
		if f.Fields[i].Name == name {
			return &f.Fields[i]
		}
	}
	return nil
}

// FindInStart returns the text of a field that lies in start, the first bytes of a form, or "" if it is not there.
func FindInStart(start []byte, mediaType string, parameters map[string]string, name string) string {
	if mediaType == URLEncoded {
		if field := split(strings.TrimRight(string(start), "\r\n")).Find(name); field != nil {
			return field.Text
		}
		return ""
	}
	parts := multipart.NewReader(bytes.NewReader(start), parameters["boundary"])
	for {
		part, err := parts.NextPart()
		if err != nil {
			return ""
		}
		if part.FormName() == name && part.FileName() == "" {
			text, _ := io.ReadAll(part) // The part may be cut off at the end of start. What was read is returned.
			return string(text)
		}
	}
}
