package exchange_test

import (
	"fmt"
	"mime/multipart"
	"slices"
	"strings"
	"testing"

	"github.com/flight/flight"
)

const multipartType = "multipart/form-data; boundary=B"

// captures are bodies as curl 7.88, Node 20, axios 1.22 and Chromium 156 sent them. Only the boundaries are shortened.
var captures = []struct{ name, contentType, body, want string }{
	{"axios.postForm of {}", multipartType, "", ""},
	{"axios with only the header", "multipart/form-data", "", ""},
	{"curl with only the header", "multipart/form-data", "", ""},
	{
		"Chromium, a form without inputs", multipartType,
		"--B--\r\n",
		"",
	},
	{"fetch, empty URLSearchParams", "application/x-www-form-urlencoded;charset=UTF-8", "", ""},
	{
		"Chromium, no file chosen", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"\"\r\nContent-Type: application/octet-stream\r\n\r\n\r\n--B--\r\n",
		`file=""`,
	},
	{
		"fetch, no file chosen", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"\r\nContent-Type: application/octet-stream\r\n\r\n\r\n--B--\r\n",
		`file=""`,
	},
	{
		"Chromium, a quote", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a%22b.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a\"b.txt"`,
	},
	{
		"curl --form-escape, a quote", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\\\"b.txt\"\r\nContent-Type: text/plain\r\n\r\nx\r\n--B--\r\n",
		`file=@"a\"b.txt"`,
	},
	{
		"fetch, a line feed", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a%0Ab.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a\nb.txt"`,
	},
	{
		"axios, a carriage return", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a%0Db.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a\rb.txt"`,
	},
	{
		"curl, a backslash", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\\b.txt\"\r\nContent-Type: text/plain\r\n\r\nx\r\n--B--\r\n",
		`file=@"b.txt"`,
	},
	{
		"Chromium, a last backslash", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\\\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a"`,
	},
	{
		"curl --form-escape, a last backslash", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a\\\\\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a"`,
	},
	{
		"Chromium, percent signs", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"100% a%20b.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"100% a%20b.txt"`,
	},
	{
		"axios, separators", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"a;b=c,d.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"a;b=c,d.txt"`,
	},
	{
		"fetch, other scripts", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"\xc5\xbc\xc3\xb3\xc5\x82\xc4\x87 \xe5\xa0\xb1\xe5\x91\x8a\xf0\x9f\x98\x80.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`file=@"żółć 報告😀.txt"`,
	},
	{
		"Chromium, windows-1252", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"_charset_\"\r\n\r\nwindows-1252\r\n" +
			"--B\r\nContent-Disposition: form-data; name=\"t\"\r\n\r\n\xe9\r\n" +
			"--B\r\nContent-Disposition: form-data; name=\"file\"; filename=\"\xe9.txt\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--B--\r\n",
		`_charset_="windows-1252" file=@"é.txt" t="é"`,
	},
	{
		"Chromium, odd field names", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"a%22b\"\r\n\r\n1\r\n" +
			"--B\r\nContent-Disposition: form-data; name=\"c\\\"\r\n\r\n2\r\n" +
			"--B\r\nContent-Disposition: form-data; name=\"e%0D%0Af\"\r\n\r\nl1\r\nl2\r\n--B--\r\n",
		"a\"b=\"1\" c\\=\"2\" e\r\nf=\"l1\\r\\nl2\"",
	},
	{
		"Chromium, an empty field name", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"\"\r\n\r\nv\r\n" +
			"--B\r\nContent-Disposition: form-data; name=\"t\"\r\n\r\n1\r\n--B--\r\n",
		`t="1"`,
	},
	{
		"curl -F file=@x,x", multipartType,
		"--B\r\nContent-Disposition: form-data; name=\"file\"\r\nContent-Type: multipart/mixed; boundary=C\r\n\r\n" +
			"--C\r\nContent-Disposition: attachment; filename=\"x\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n" +
			"--C\r\nContent-Disposition: attachment; filename=\"x\"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n--C--\r\n\r\n--B--\r\n",
		`file=@"x" file=@"x"`,
	},
}

// listForm returns the request's texts as name="text", and its files as name=@"file name".
func listForm(c *flight.Context) string {
	c.Form("any")
	form := c.Request().MultipartForm
	if form == nil {
		return ""
	}
	var fields []string
	for name, texts := range form.Value {
		fields = append(fields, fmt.Sprintf("%s=%q", name, texts[0]))
	}
	for name, files := range form.File {
		for _, file := range files {
			fields = append(fields, fmt.Sprintf("%s=@%q", name, file.Filename))
		}
	}
	slices.Sort(fields)
	return strings.Join(fields, " ")
}

func TestForm_AsRealClientsSendIt(t *testing.T) {
	type upload struct {
		flight.Input
		Files []*multipart.FileHeader `form:"file"`
	}
	app, _ := newApp()
	app.Post("/list", listForm)
	app.Post("/bind", func(in upload) string { return fmt.Sprint(len(in.Files)) })
	for _, c := range captures {
		listed := record(t, app, "POST /list", c.body, "Content-Type", c.contentType)
		equal(t, c.name, fmt.Sprint(listed.Code, " ", listed.Body), "200 "+c.want)
		bound := record(t, app, "POST /bind", c.body, "Content-Type", c.contentType)
		equal(t, c.name+": files bound", bound.Body.String(), fmt.Sprint(strings.Count(c.want, "=@")))
	}
}

func TestForm_EveryKindOfPartCountsTowardsTheLimit(t *testing.T) {
	const (
		unnamed = "--B\r\nContent-Disposition: form-data; name=\"\"\r\n\r\n\r\n"
		mixed   = "--B\r\nContent-Disposition: form-data; name=a\r\nContent-Type: multipart/mixed; boundary=C\r\n\r\n"
	)
	app, _ := newApp()
	app.Config.UploadParts = 2
	app.Post("/", listForm)
	for _, parts := range []string{
		strings.Repeat(unnamed, 3), strings.Repeat(mixed+"--C--\r\n", 3), mixed + strings.Repeat("--C\r\n\r\nx\r\n", 3) + "--C--\r\n",
	} {
		equal(t, parts, record(t, app, "POST /", parts+"--B--\r\n", "Content-Type", multipartType).Code, 413)
	}
}
