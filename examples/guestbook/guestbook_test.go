package main

import (
	"bufio"
	"bytes"
	"image"
	"image/png"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"
)

func serve(app http.Handler, request *http.Request) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	app.ServeHTTP(response, request)
	return response
}

func get(app http.Handler, path string) *httptest.ResponseRecorder {
	return serve(app, httptest.NewRequest("GET", path, nil))
}

// signing sends its picture as photo.jpg, whatever it holds. Writes to a buffer cannot fail.
func signing(name, message string, picture []byte) *http.Request {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_, _ = form.WriteField("name", name), form.WriteField("message", message)
	if picture != nil {
		part, _ := form.CreateFormFile("picture", "photo.jpg")
		_, _ = part.Write(picture)
	}
	_ = form.Close()
	request := httptest.NewRequest("POST", "/", &body)
	request.Header.Set("Content-Type", form.FormDataContentType())
	return request
}

func pngOf(t *testing.T, width int) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := png.Encode(&out, image.NewGray(image.Rect(0, 0, width, 1))); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestEverythingIsWired(t *testing.T) {
	if err := newApp().Check(); err != nil {
		t.Fatal(err)
	}
}

func TestABadFormComesBackWithWhatWasTyped(t *testing.T) {
	app := newApp()
	for want, request := range map[string]*http.Request{
		"The name is required":             signing("  ", "typed <b>", nil),
		"must have at most 40 characters":  signing(strings.Repeat("é", 41), "typed <b>", nil),
		"must be a PNG, JPEG or GIF image": signing("guest", "typed <b>", []byte("<svg></svg>")),
		"must be at most 2 MiB":            signing("guest", "typed <b>", make([]byte, maxPicture+1)),
		"8,000 pixels a side":              signing("guest", "typed <b>", pngOf(t, maxSide+1)),
		"choose photo.jpg again":           signing("", "typed <b>", pngOf(t, 1)),
	} {
		got := serve(app, request)
		if body := got.Body.String(); got.Code != 422 || !strings.Contains(body, want) || !strings.Contains(body, "typed &lt;b&gt;</textarea>") {
			t.Errorf("got %d %s, want 422 with %q", got.Code, body, want)
		}
	}
	if strings.Contains(get(app, "/").Body.String(), "typed") {
		t.Error("a refused entry was kept")
	}
}

func TestAPictureIsServedAsWhatItIs(t *testing.T) {
	app, picture := newApp(), pngOf(t, 4)
	if got := serve(app, signing("guest", "hello", picture)); got.Code != 303 {
		t.Fatalf("got %d %s", got.Code, got.Body)
	}
	got := get(app, regexp.MustCompile(`/pictures/\d+`).FindString(get(app, "/").Body.String()))
	if got.Header().Get("Content-Type") != "image/png" || !bytes.Equal(got.Body.Bytes(), picture) {
		t.Errorf("got %d %v", got.Code, got.Header())
	}
	if got := get(app, "/pictures/1"); got.Code != 404 {
		t.Errorf("an unknown picture: got %d", got.Code)
	}
}

func TestAnotherSiteCannotSign(t *testing.T) {
	request := signing("guest", "hello", nil)
	request.Header.Set("Sec-Fetch-Site", "cross-site")
	if got := serve(newApp(), request); got.Code != 403 {
		t.Errorf("got %d", got.Code)
	}
}

func TestTheFeedResumesAndGoesOnLive(t *testing.T) {
	app := newApp()
	server := httptest.NewServer(app)
	defer server.Close()
	serve(app, signing("guest", "seen", nil))
	seen := regexp.MustCompile(`after=(\d+)`).FindStringSubmatch(get(app, "/").Body.String())[1]
	serve(app, signing("guest", "missed", nil))

	request, _ := http.NewRequest("GET", server.URL+"/feed?after=0", nil)
	request.Header.Set("Last-Event-ID", seen)
	response, err := (&http.Client{Timeout: 30 * time.Second}).Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	expectEvent(t, lines, "missed")
	serve(app, signing("guest", "live", nil))
	expectEvent(t, lines, "live")
}

func expectEvent(t *testing.T, lines *bufio.Scanner, message string) {
	t.Helper()
	for lines.Scan() && !strings.HasPrefix(lines.Text(), "data:") {
	}
	if !strings.Contains(lines.Text(), `"message":"`+message+`"`) {
		t.Fatalf("got %q (%v), want %q", lines.Text(), lines.Err(), message)
	}
}

func TestTheOldestEntryMakesRoom(t *testing.T) {
	book := NewBook()
	book.Add(Entry{Message: "oldest"})
	for range maxEntries {
		book.Add(Entry{})
	}
	if entries, _ := book.After(0); len(entries) != maxEntries || entries[0].Message != "" {
		t.Errorf("got %d entries, from %v", len(entries), entries[0])
	}
}
