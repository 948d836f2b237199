package enginetest

import (
	"bytes"
	"cmp"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/textproto"
	"net/url"
	"slices"
)

// File is a file for [Client.Upload].
type File struct {
	// Field is the name of the form's field, and Name that of the file.
	Field, Name string
	// ContentType is application/octet-stream by default.
	ContentType string
	Content     string
}

// Upload posts a multipart form with texts, which may be nil, and files.
func (c *Client) Upload(target string, texts url.Values, files ...File) *Response {
	c.t.Helper()
	var body bytes.Buffer // Writes to a buffer cannot fail, so their errors are ignored below.
	form := multipart.NewWriter(&body)
	for _, name := range slices.Sorted(maps.Keys(texts)) {
		for _, text := range texts[name] {
			_ = form.WriteField(name, text)
		}
	}
	for _, file := range files {
		part, _ := form.CreatePart(textproto.MIMEHeader{
			"Content-Disposition": {multipart.FileContentDisposition(file.Field, file.Name)},
			"Content-Type":        {cmp.Or(file.ContentType, "application/octet-stream")},
		})
		_, _ = io.WriteString(part, file.Content)
	}
	_ = form.Close()
	return c.send(http.MethodPost, target, form.FormDataContentType(), &body)
}
