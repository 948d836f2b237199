package engine_test

import (
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

const asMultipart = "Multipart/Form-Data; boundary=cut"

func textPart(name, text string) string {
	return fmt.Sprintf("--cut\r\nContent-Disposition: form-data; name=%q\r\n\r\n%s\r\n", name, text)
}

func filePart(name, file, content string) string {
	return fmt.Sprintf("--cut\r\nContent-Disposition: form-data; name=%q; filename=%q\r\n\r\n%s\r\n", name, file, content)
}

func parts(all ...string) string { return strings.Join(all, "") + "--cut--\r\n" }

// spooled returns a count of the files in a temporary folder of the test's own.
func spooled(t *testing.T) func() int {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
	return func() int {
		entries, err := os.ReadDir(folder)
		must(t, err)
		return len(entries)
	}
}

type album struct {
	engine.Input
	Title  string                  `form:"title" validate:"required"`
	Cover  *multipart.FileHeader   `form:"cover"`
	Photos []*multipart.FileHeader `form:"photos" validate:"max=2"`
}

func TestUpload_MultipartFormIsBound(t *testing.T) {
	app := newApp()
	app.Post("/", func(in album, r *http.Request) string {
		return fmt.Sprintln(in.Title, r.FormValue("title"), in.Cover == nil, in.Photos[0].Filename, in.Photos[0].Size, in.Photos[1].Size)
	})
	post(t, app, "/", asMultipart, parts(textPart("_charset_", "ISO-8859-1"), textPart("title", "Zo\xeb"), filePart("cover", "", ""),
		filePart("photos[]", `C:\me\é.png`, "abc"), filePart("photos[]", "empty", ""))).is(200, "Zoë Zoë true é.png 3 0\n")
	post(t, app, "/", asMultipart, parts(filePart("title", "a", "b"), textPart("cover", "a.png"))).
		badFields(400, "body title must be text, not a file", "body cover must be a file, sent as multipart/form-data")
	post(t, app, "/", "multipart/form-data", parts()).status(400).has("boundary")
}

func TestUpload_SpooledAndAlwaysRemoved(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		count, app, cover := spooled(t), newApp(), filePart("cover", "a", "abc")
		app.Use(middleware...)
		app.Post("/", func(in album) error {
			equal(t, "files on disk", count(), 1)
			switch in.Title {
			case "panic":
				panic("broken")
			case "error":
				return errors.New("broken")
			}
			return nil
		})
		for body, status := range map[string]int{
			parts(cover, textPart("title", "a")): 200, parts(cover, textPart("title", "panic")): 500,
			parts(cover, textPart("title", "error")): 500, parts(cover): 422, cover + cover[:len(cover)-3]: 400,
		} {
			post(t, app, "/", asMultipart, body).status(status)
			equal(t, "files left", count(), 0)
		}
	})
}

func TestUpload_MiddlewareAndHandlerShareOneForm(t *testing.T) {
	read := func(c *engine.Context) (string, error) {
		header, err := c.File("f")
		if err != nil {
			return "", err
		}
		file, err := header.Open()
		if err != nil {
			return "", err
		}
		defer file.Close()
		content, err := io.ReadAll(file)
		return c.Form("a") + string(content), err
	}
	peek := func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			_ = r.ParseMultipartForm(0)
			next.ServeHTTP(w, r)
		})
	}
	around := func(next engine.Handler) engine.Handler {
		return func(c *engine.Context) error {
			err := next(c)
			_, again := read(c)
			return errors.Join(err, again)
		}
	}
	before := func(c *engine.Context) error { _, err := read(c); return err }
	for name, middleware := range map[string][]any{"plain first": {peek}, "own first": {before, peek}, "own last": {around, copyRequest}} {
		t.Run(name, func(t *testing.T) {
			count, app := spooled(t), newApp()
			app.Post("/", read).Use(middleware...)
			post(t, app, "/", asMultipart, parts(textPart("a", "1"), filePart("f", "f", "2"))).is(200, "12")
			post(t, app, "/", asMultipart, parts(textPart("f", "1"))).status(400).has("must be a file")
			equal(t, "files left", count(), 0)
		})
	}
}

func TestUpload_SaveFileStaysInItsFolder(t *testing.T) {
	app, outer := newApp(), t.TempDir()
	folder := filepath.Join(outer, "uploads")
	app.Post("/@name", func(c *engine.Context) (string, error) {
		file, err := c.File("f")
		if err != nil {
			return "", err
		}
		file.Filename = c.Query("as")
		return c.SaveFile(file, folder)
	})
	for _, c := range [][2]string{
		{"../a.txt", "a.txt"}, {`..%5Ca.txt`, "a-2.txt"}, {"..", "upload"}, {"/b/", "upload-2"}, {".env", "env"}, {"NUL.txt", "_NUL.txt"},
		{"a%00:b", "a__b"}, {strings.Repeat("é", 300) + ".png", strings.Repeat("é", 98) + ".png"},
	} {
		post(t, app, "/x?as="+c[0], asMultipart, parts(filePart("f", "f", c[0]))).is(200, c[1])
		content, err := os.ReadFile(filepath.Join(folder, c[1]))
		must(t, err)
		equal(t, "content", string(content), c[0])
	}
	entries, _ := os.ReadDir(outer)
	equal(t, "entries beside the folder", len(entries), 1)
}

func TestUpload_LimitsAnswer413(t *testing.T) {
	behindEach(t, func(t *testing.T, middleware []any) {
		count, app, big := spooled(t), newApp(), strings.Repeat("a", 500)
		app.Config.BodyLimit, app.Config.UploadLimit, app.Config.UploadParts = 400, 1000, 2
		app.Post("/", func(album) {}).Use(middleware...)
		title := textPart("title", "a")
		post(t, app, "/", asMultipart, parts(title, filePart("cover", "a", big))).status(200)
		for _, c := range [][2]string{
			{asForm, "title=" + big}, {asMultipart, parts(filePart("cover", "a", big+big))},
			{asMultipart, parts(textPart("title", big))}, {asMultipart, parts(title, title, title)},
		} {
			post(t, app, "/", c[0], c[1]).status(413)
			chunked := httptest.NewRequest(http.MethodPost, "/", io.MultiReader(strings.NewReader(c[1])))
			chunked.Header.Set("Content-Type", c[0])
			send(t, app, chunked).status(413)
		}
		equal(t, "files left", count(), 0)
	})
}

func TestFile_UnderAnotherName(t *testing.T) {
	app := newApp()
	app.Post("/", func(c *engine.Context) string {
		_, err := c.File("file")
		equal(t, "wraps ErrMissingFile", errors.Is(err, http.ErrMissingFile), true)
		return engine.PublicError(err).Message
	})
	uploads := func(names ...string) (all string) {
		for _, name := range names {
			all += filePart(name, "a.png", "abc")
		}
		return all
	}
	long := strings.Repeat("é", 40)
	for body, want := range map[string]string{
		textPart("title", "a"):                     "is missing: send a file as multipart/form-data",
		textPart("file", "a") + uploads("photo"):   "must be a file, sent as multipart/form-data",
		textPart("title", "a") + uploads("photo"):  `is missing: files came only under "photo"`,
		uploads("a", "a", `b"`, long+long):         `is missing: files came only under "a", "b\"", "` + long + `"`,
		uploads("a", "b", "c", "d", "e", "f", "g"): `is missing: files came only under "a", "b", "c", "d", "e", …`,
	} {
		post(t, app, "/", asMultipart, parts(body)).is(200, "file "+want)
	}
}
