package form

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
	"unicode/utf8"

	"github.com/flight/flight/internal/problem"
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
	if parameters["boundary"] == "" {
		return f, problem.Refuse(http.StatusBadRequest, "the Content-Type of the multipart body names no boundary: let the client set that header itself")
	}
	charsets, err := f.readParts(multipart.NewReader(body, parameters["boundary"]), limits)
	if err != nil {
		return f, blame(err)
	}
	charset := f.charset(parameters["charset"])
	for i := range f.Fields {
		if err := f.Fields[i].decode(charset, cmp.Or(charsets[i], charset)); err != nil {
			return f, err
		}
	}
	return f, nil
}

// readParts gives the charset that each field has declared for itself.
func (f *Form) readParts(parts *multipart.Reader, limits Limits) (charsets []string, err error) {
	room := limits.Text
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the body ended too early
			return charsets, nil
		}
		if err != nil {
			return nil, err
		}
		if len(f.Fields) == limits.Parts {
			return nil, problem.Refuse(http.StatusRequestEntityTooLarge, "the form has more than %d parts", limits.Parts)
		}
		field, err := f.readPart(part, room)
		if err != nil {
			return nil, err
		}
		if room -= int64(len(field.Text) + headerSize(part)); room < 0 {
			return nil, problem.Refuse(http.StatusRequestEntityTooLarge, "the form's texts are larger than %d bytes", limits.Text)
		}
		_, parameters, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		f.Fields, charsets = append(f.Fields, field), append(charsets, parameters["charset"])
	}
}

func headerSize(part *multipart.Part) (size int) {
	for name, values := range part.Header {
		size += len(name) + len(strings.Join(values, ""))
	}
	return size
}

func (f *Form) readPart(part *multipart.Part, room int64) (field Field, err error) {
	field.Name, field.MediaType = part.FormName(), typeOfPart(part.Header)
	if field.Name == "" {
		return field, errors.New(`a part has no name: give it Content-Disposition: form-data; name="..."`)
	}
	content := io.Reader(part)
	if strings.EqualFold(part.Header.Get("Content-Transfer-Encoding"), "base64") { // multipart undoes only quoted-printable
		content = base64.NewDecoder(base64.StdEncoding, part)
		part.Header.Del("Content-Transfer-Encoding")
	}
	if part.FileName() != "" {
		field.File, err = f.spool(part, content)
		return field, err
	}
	text, err := io.ReadAll(io.LimitReader(content, max(room, room+1))) // one more, unless that overflows
	field.Text = string(text)
	return field, err
}

// spool passes one part through ReadForm, the only maker of a FileHeader that can be opened.
// ReadForm cannot take the whole body: it drops each text's charset, and its limits are fixed.
func (f *Form) spool(part *multipart.Part, content io.Reader) (*multipart.FileHeader, error) {
	var frame bytes.Buffer
	writer := multipart.NewWriter(&frame)
	_, _ = writer.CreateFormFile("file", "file") // a buffer takes every write
	head := frame.Len()
	_ = writer.Close()
	alone := io.MultiReader(bytes.NewReader(frame.Bytes()[:head]), content, bytes.NewReader(frame.Bytes()[head:]))
	spooled, err := multipart.NewReader(alone, writer.Boundary()).ReadForm(0)
	if err != nil {
		return nil, err
	}
	f.uploads = append(f.uploads, spooled)
	file := spooled.File["file"][0]
	file.Filename, file.Header = baseName(part.FileName()), part.Header
	return file, nil
}

// baseName drops the folders that some clients send, of any system.
func baseName(name string) string {
	return strings.ToValidUTF8(name[strings.LastIndexAny(name, `/\`)+1:], string(utf8.RuneError))
}

// blame keeps the server's own failures and those of the connection apart from a malformed form.
func blame(err error) error {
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
		_ = spooled.RemoveAll() // a file that the handler has moved is gone already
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
