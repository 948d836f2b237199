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

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func start(t *testing.T) *flight.Engine {
	t.Helper()
	app := newApp(Settings{})
	enginetest.New(t, app) // builds it, and stops it after the test
	return app
}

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

func TestGuestbook_EverythingIsWired(t *testing.T) {
	for _, settings := range []Settings{{}, {Redis: "127.0.0.1:6379"}} { // Check runs no constructor
		must(t, newApp(settings).Check())
	}
}

func TestGuestbook_BadFormComesBackWithWhatWasTyped(t *testing.T) {
	app := start(t)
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

func TestGuestbook_PictureIsServedAsWhatItIs(t *testing.T) {
	app, picture := start(t), pngOf(t, 4)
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

func TestGuestbook_AnotherSiteCannotSign(t *testing.T) {
	request := signing("guest", "hello", nil)
	request.Header.Set("Sec-Fetch-Site", "cross-site")
	if got := serve(start(t), request); got.Code != 403 {
		t.Errorf("got %d", got.Code)
	}
}

func TestGuestbook_FeedStartsAtThePageAndGoesOnLive(t *testing.T) {
	app := newApp(Settings{})
	client := enginetest.New(t, app)
	server := httptest.NewServer(app)
	defer server.Close()
	serve(app, signing("guest", "seen", nil))
	client.WaitForListeners()
	feed := regexp.MustCompile(`/feed\?after=[^"]+`).FindString(get(app, "/").Body.String())
	serve(app, signing("guest", "meanwhile", nil))
	serve(app, signing("", "refused", nil))
	client.WaitForListeners()

	response, err := (&http.Client{Timeout: 30 * time.Second}).Get(server.URL + feed)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	lines := bufio.NewScanner(response.Body)
	expectEvent(t, lines, "meanwhile")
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

func TestGuestbook_UnseenMessagesDoNotPileUp(t *testing.T) {
	client := enginetest.New(t, newApp(Settings{}))
	for range 100 {
		client.Do(signing("guest", "hello", nil)).ExpectStatus(303)
	}
	if got := strings.Count(client.Get("/").Body, "Thank you"); got != 1 {
		t.Errorf("got %d messages", got)
	}
}
