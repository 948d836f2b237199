package enginetest_test

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/enginetest"
	"github.com/flight/flight/stream"
)

func TestWith_AddsAHeaderToOneRequest(t *testing.T) {
	app := engine.New()
	app.Get("/", func(c *engine.Context, r *http.Request) (string, error) {
		return r.Header.Get("A") + r.Header.Get("B") + c.Cookie("seen"), c.SetCookie(&http.Cookie{Name: "seen", Value: "!"})
	})
	client := enginetest.New(t, app)
	client.Header.Set("A", "a")
	client.With("B", "b").Get("/").ExpectBody("ab")
	client.With("a", "x").Get("/").ExpectBody("x!")
	client.Get("/").ExpectBody("a!")
}

func TestUpload_SendsTextsAndFiles(t *testing.T) {
	app := engine.New()
	app.Post("/", func(c *engine.Context) (string, error) {
		upload, err := c.File("scan")
		if err != nil {
			return "", err
		}
		file, err := upload.Open()
		if err != nil {
			return "", err
		}
		defer file.Close()
		content, err := io.ReadAll(file)
		return fmt.Sprintf("%s|%s|%s|%s", c.Form("title"), upload.Filename, upload.Header.Get("Content-Type"), content), err
	})
	enginetest.New(t, app).
		Upload("/", url.Values{"title": {"Zoë"}}, enginetest.File{Field: "scan", Name: `a "b".png`, ContentType: "image/png", Content: "\x89PNG"}).
		ExpectBody("Zoë|a \"b\".png|image/png|\x89PNG")
}

func TestEvents_AreReadAsTheyCome(t *testing.T) {
	app, hub := engine.New(), make(chan stream.Event, 1)
	app.Get("/feed", func(events *stream.SSE) error {
		for {
			select {
			case event := <-hub:
				if err := events.Send(event); err != nil {
					return err
				}
			case <-events.Context().Done():
				return nil
			}
		}
	})
	feed := enginetest.New(t, app).Events("/feed")
	for _, c := range []struct {
		sent stream.Event
		want enginetest.Event
	}{
		{stream.Event{ID: "1", Name: "paid", Data: map[string]int{"cents": 5}}, enginetest.Event{ID: "1", Name: "paid", Data: `{"cents":5}`}},
		{stream.Event{Data: " two\nlines"}, enginetest.Event{ID: "1", Data: " two\nlines"}},
	} {
		hub <- c.sent
		if got := feed.Next(); got != c.want {
			t.Errorf("got %+v, want %+v", got, c.want)
		}
	}
}
