package form

// A multipart body is read part by part. Texts are kept in memory, within Limits, and files are written to disk.
// Charsets are converted after the last part, since any part may be the _charset_ field.

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"errors"
	"io"
	"io/fs"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/flight/flight/internal/output/problem"
)

// Limits bound a multipart form, beyond the limit on its whole size.
type Limits struct {
	Parts int
	// Text is how many bytes of names and texts may be kept in memory.
	Text int64
}

// ParseMultipart reads a multipart body, and spools its files to disk. The form is never nil:
// call its Remove also after an error.
func ParseMultipart(body io.Reader, parameters map[string]string, limits Limits) (*Form, error) {
	f := &Form{}
	var first [1]byte
	_, err := io.ReadFull(body, first[:])
	if err == io.EOF { // A wrapped EOF would mean that the body ended too early.
		return f, nil // axios sends a form without fields as no bytes at all.
	}
	if err != nil {
		return f, classifyError(err)
	}
	if parameters["boundary"] == "" {
		return f, problem.Refuse(http.StatusBadRequest, "the Content-Type of the multipart body names no boundary: let the client set that header itself")
	}
	r := partReader{form: f, limits: limits, capacity: limits.Text}
	if err := eachPart(io.MultiReader(bytes.NewReader(first[:]), body), parameters["boundary"], r.readField); err != nil {
		return f, classifyError(err)
	}
	return f, r.decode(f.charset(parameters["charset"]))
}

// eachPart calls read for each part of a multipart body, and stops at the first error.
func eachPart(body io.Reader, boundary string, read func(*multipart.Part) error) error {
	parts := multipart.NewReader(body, boundary)
	for {
		part, err := parts.NextPart()
		if err == io.EOF { // A wrapped EOF would mean that the body ended too early.
			return nil
		}
		if err != nil {
			return err
		}
		if err := read(part); err != nil {
			return err
		}
	}
}

// partReader adds parts to a form, within the limits.
type partReader struct {
	form     *Form
	limits   Limits
	parts    int
	capacity int64    // the bytes that are left of limits.Text
	charsets []string // the charset that each field has declared for itself
}

// readField reads one top-level part. That may hold several files, as from curl -F file=@a,b (RFC 7578, section 4.3).
func (r *partReader) readField(part *multipart.Part) error {
	d := dispositionOf(part)
	if !d.isNamed {
		return errors.New(`a part has no name: give it Content-Disposition: form-data; name="..."`)
	}
	mediaType, parameters := ParseMediaType(part.Header.Get("Content-Type"))
	if mediaType != "multipart/mixed" || parameters["boundary"] == "" || d.fileName != "" {
		return r.add(part, d.name, d.fileName)
	}
	if err := r.count(); err != nil {
		return err
	}
	return eachPart(part, parameters["boundary"], func(inner *multipart.Part) error {
		return r.add(inner, d.name, dispositionOf(inner).fileName)
	})
}

// count counts one more part, or returns an error if the limit has been reached.
func (r *partReader) count() error {
	if r.parts == r.limits.Parts {
		return problem.Refuse(http.StatusRequestEntityTooLarge, "the form has more than %d parts", r.limits.Parts)
	}
	r.parts++
	return nil
}

// add reads a part, and appends it to the form under name.
func (r *partReader) add(part *multipart.Part, name, fileName string) error {
	if err := r.count(); err != nil {
		return err
	}
	if name == "" {
		return nil // No input can have that name.
	}
	field, err := r.readContent(part, fileName)
	if err != nil {
		return err
	}
	field.Name, field.MediaType = name, typeOfPart(part.Header)
	r.capacity -= int64(len(field.Text) + max(headerSize(part), len(name))) // The name of an inner part is not in its header.
	if r.capacity < 0 {
		return problem.Refuse(http.StatusRequestEntityTooLarge, "the form's texts are larger than %d bytes", r.limits.Text)
	}
	_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
	r.form.Fields = append(r.form.Fields, field)
	r.charsets = append(r.charsets, parameters["charset"])
	return nil
}

// decode converts the fields and file names to UTF-8. A part's own charset takes precedence over the form's.
func (r *partReader) decode(charset string) error {
	for i := range r.form.Fields {
		field := &r.form.Fields[i]
		if field.File != nil {
			field.File.Filename = uploadName(field.File.Filename, charset)
		}
		if err := field.decode(charset, cmp.Or(r.charsets[i], charset)); err != nil {
			return err
		}
	}
	return nil
}

func headerSize(part *multipart.Part) (size int) {
	for name, values := range part.Header {
		size += len(name) + len(strings.Join(values, ""))
	}
	return size
}

// readContent reads a part into a file if it has a file name, and otherwise into memory.
func (r *partReader) readContent(part *multipart.Part, fileName string) (field Field, err error) {
	content := io.Reader(part)
	// Package multipart decodes only quoted-printable.
	if strings.EqualFold(part.Header.Get("Content-Transfer-Encoding"), "base64") {
		content = base64.NewDecoder(base64.StdEncoding, part)
		part.Header.Del("Content-Transfer-Encoding")
	}
	if fileName != "" {
		field.File, err = r.form.spool(part, fileName, content)
		return field, err
	}
	// One extra byte shows that the limit is exceeded. The max guards against overflow.
	text, err := io.ReadAll(io.LimitReader(content, max(r.capacity, r.capacity+1)))
	field.Text = string(text)
	return field, err
}

// spool writes one part to a temporary file. Only multipart's ReadForm can make a FileHeader that can be opened, so
// the content is framed as a form of one file, and passed through that. ReadForm cannot take the whole body, because
// it drops each text's charset, and its limits are fixed.
func (f *Form) spool(part *multipart.Part, fileName string, content io.Reader) (*multipart.FileHeader, error) {
	var frame bytes.Buffer
	writer := multipart.NewWriter(&frame)
	_, _ = writer.CreateFormFile("file", "file") // Writing to a buffer cannot fail.
	head := frame.Len()
	_ = writer.Close()
	alone := io.MultiReader(bytes.NewReader(frame.Bytes()[:head]), content, bytes.NewReader(frame.Bytes()[head:]))
	spooled, err := multipart.NewReader(alone, writer.Boundary()).ReadForm(0)
	if err != nil {
		return nil, err
	}
	f.uploads = append(f.uploads, spooled)
	file := spooled.File["file"][0]
	file.Filename, file.Header = fileName, part.Header
	return file, nil
}

// classifyError turns an error that a malformed form has caused into a refusal. It returns failures of the disk,
// timeouts and exceeded limits as they are.
func classifyError(err error) error {
	_, isDisk := errors.AsType[*fs.PathError](err)
	_, isRefusal := errors.AsType[*problem.Refusal](err)
	_, isLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case isDisk, isRefusal, isLarge, errors.Is(err, os.ErrDeadlineExceeded):
		return err
	case errors.As(err, new(base64.CorruptInputError)):
		return problem.Refuse(http.StatusBadRequest, "a part says that it is base64, and is not")
	case errors.Is(err, multipart.ErrMessageTooLarge):
		return problem.Refuse(http.StatusRequestEntityTooLarge, "a part of the form has too many headers")
	}
	return problem.Refuse(http.StatusBadRequest, "the multipart body is malformed: %s", strings.TrimPrefix(err.Error(), "multipart: "))
}

// Remove deletes the files that were spooled.
func (f *Form) Remove() {
	for _, spooled := range f.uploads {
		_ = spooled.RemoveAll() // A file that the handler has moved is gone already.
	}
}

// Publish makes FormValue and FormFile work on a request whose multipart body has been read into f.
func (f *Form) Publish(r *http.Request) {
	r.PostForm, r.Form = url.Values{}, r.URL.Query()
	r.MultipartForm = &multipart.Form{Value: r.PostForm, File: map[string][]*multipart.FileHeader{}}
	for _, field := range f.Fields {
		if field.File != nil {
			r.MultipartForm.File[field.Name] = append(r.MultipartForm.File[field.Name], field.File)
		} else if field.Err == nil {
			r.PostForm.Add(field.Name, field.Text)
		}
	}
	for name, texts := range r.PostForm {
		r.Form[name] = slices.Concat(texts, r.Form[name])
	}
}
