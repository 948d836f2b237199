package exchange_test

import (
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/flight/flight"
)

// contentApp serves the same files in each of the three ways, under the prefixes in contentWays.
func contentApp(middleware ...any) *flight.Engine {
	files := fstest.MapFS{"a.txt": {Data: []byte(digits), ModTime: noon}, "empty.txt": {ModTime: noon}}
	app, _ := newApp()
	app.Use(middleware...)
	app.Static("/static", files)
	app.Route("/reader/@name", func(name string) (fs.File, error) { return files.Open(name) })
	app.Route("/download/@name", func(c *flight.Context, name string) error {
		file, err := files.Open(name)
		if err != nil {
			return err
		}
		defer file.Close()
		return c.Download(name, file.(io.ReadSeeker))
	})
	return app
}

var contentWays = []string{"/static/", "/download/", "/reader/"}

type contentQuestion struct {
	header []string
	want   string // The status, the body and the Content-Range.
}

const (
	wholeContent = "200|" + digits + "|"
	firstTwo     = "206|01|bytes 0-1/10"
	noSuchRange  = "416|invalid range: failed to overlap\n|bytes */10"
)

func rangeQuestions() (questions []contentQuestion) {
	const huge = "99999999999999999999"
	for asked, want := range map[string]string{
		"bytes=0-1": firstTwo, "Bytes=0-1": firstTwo, "bytes=, 0-1 ,": firstTwo, "bytes=0-1,20-": firstTwo, "bytes=0-1,-0": firstTwo,
		"bytes=8-": "206|89|bytes 8-9/10", "bytes=-2": "206|89|bytes 8-9/10", "bytes=8-" + huge: "206|89|bytes 8-9/10",
		"bytes=-" + huge: "206|" + digits + "|bytes 0-9/10", "bytes=" + huge + "-": noSuchRange,
		"bytes=10-": noSuchRange, "bytes=-0": noSuchRange, "bytes=5-2": noSuchRange, "bytes=-": noSuchRange, "bytes=0-1,a": noSuchRange,
		"items=0-1": wholeContent, "0-1": wholeContent, "bytes=": wholeContent, "bytes=0-1" + strings.Repeat(",20-", 100): wholeContent,
	} {
		questions = append(questions, contentQuestion{[]string{"Range", asked}, want})
	}
	return questions
}

func conditionQuestions(tag string) []contentQuestion {
	then, before := noon.Format(http.TimeFormat), noon.Add(-time.Hour).Format(http.TimeFormat)
	return []contentQuestion{
		{[]string{"If-Match", "*"}, wholeContent},
		{[]string{"If-Match", `"a"`, "If-Match", tag}, wholeContent},
		{[]string{"If-Match", tag, "If-Unmodified-Since", before}, wholeContent},
		{[]string{"If-Match", "W/" + tag}, "412||"},
		{[]string{"If-Match", `"a"`, "If-None-Match", tag}, "412||"},
		{[]string{"If-Unmodified-Since", before, "Range", "bytes=20-"}, "412||"},
		{[]string{"If-Unmodified-Since", "soon"}, wholeContent},
		{[]string{"If-None-Match", "*"}, "304||"},
		{[]string{"If-None-Match", `"a"`, "If-None-Match", "W/" + tag}, "304||"},
		{[]string{"If-None-Match", tag, "Range", "bytes=20-"}, "304||"},
		{[]string{"If-None-Match", `"a"`, "If-Modified-Since", then}, wholeContent},
		{[]string{"If-Modified-Since", then}, "304||"},
		{[]string{"If-Modified-Since", before}, wholeContent},
		{[]string{"Range", "bytes=0-1", "If-Range", tag}, firstTwo},
		{[]string{"Range", "bytes=0-1", "If-Range", then}, firstTwo},
		{[]string{"Range", "bytes=0-1", "If-Range", "W/" + tag}, wholeContent},
		{[]string{"Range", "bytes=20-", "If-Range", before}, wholeContent},
		{[]string{"Accept", "image/png"}, wholeContent},
	}
}

func askContent(t *testing.T, app *flight.Engine, line string, header ...string) string {
	t.Helper()
	w := record(t, app, line, "", header...)
	return fmt.Sprint(w.Code, "|", w.Body, "|", w.Header().Get("Content-Range"))
}

func TestContent_SameResponsesEachWay(t *testing.T) {
	for _, middleware := range anyMiddleware {
		app := contentApp(middleware...)
		tag := record(t, app, "GET /static/a.txt", "").Header().Get("ETag")
		for _, way := range contentWays {
			for _, q := range append(rangeQuestions(), conditionQuestions(tag)...) {
				equal(t, fmt.Sprint(way, q.header), askContent(t, app, "GET "+way+"a.txt", q.header...), q.want)
			}
			equal(t, way+"empty.txt", askContent(t, app, "GET "+way+"empty.txt", "Range", "bytes=-5"), "200||")
		}
	}
}

func TestContent_OtherMethodsGetTheWhole(t *testing.T) {
	for _, way := range []string{"/download/", "/reader/"} {
		equal(t, way, askContent(t, contentApp(), "POST "+way+"a.txt", "Range", "bytes=0-1", "If-Match", `"a"`), wholeContent)
	}
}

func TestContent_MiddlewareThatAlwaysCompressesGetsTheWhole(t *testing.T) {
	s := serve(t, contentApp(gzipped))
	for _, way := range contentWays {
		equal(t, way, fetch(t, s, "GET "+way+"a.txt", "Range", "bytes=0-1").brief("Content-Range"), wholeContent)
	}
}

func TestContent_RefusalDropsTheHeadersOfTheContent(t *testing.T) {
	for control, want := range map[string]string{"max-age=60": "", "no-store": "no-store"} {
		app := contentApp(func(c *flight.Context) { c.Header().Set("Cache-Control", control) })
		for _, way := range contentWays {
			for _, header := range [][]string{{"If-Match", `"a"`}, {"Range", "bytes=20-"}} {
				got := record(t, app, "GET "+way+"a.txt", "", header...).Header()
				equal(t, fmt.Sprint(way, header), got.Get("Cache-Control")+got.Get("Content-Disposition")+got.Get("ETag"), want)
			}
		}
	}
}
