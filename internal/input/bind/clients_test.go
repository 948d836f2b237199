package bind_test

import (
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight"
)

// The samples follow the default format in each client's documentation. The doc comment of engine.Input lists them.

type typed struct {
	flight.Input
	At     time.Time         `json:"at" form:"at" query:"at"`
	Took   time.Duration     `json:"took" form:"took" xml:"took"`
	Count  int               `json:"count" form:"count"`
	OK     bool              `json:"ok" form:"ok"`
	Name   string            `json:"name" form:"name"`
	Tags   []string          `json:"tags" form:"tags"`
	Labels map[string]string `json:"labels" form:"labels"`
}

func TestClients_Times(t *testing.T) {
	app := serving(func(in typed) string { return in.At.UTC().Format(time.RFC3339) })
	for client, text := range map[string]string{
		"JavaScript's toJSON":      "2025-03-01T08:00:00.000Z",
		"JavaScript's toString":    "Sat Mar 01 2025 10:00:00 GMT+0200 (Eastern European Standard Time)",
		"Java's SimpleDateFormat":  "2025-03-01T10:00:00.000+0200",
		"Java's Date":              "Sat Mar 01 08:00:00 UTC 2025",
		"Java's OffsetDateTime":    "2025-03-01T10:00+02:00",
		"Java's ZonedDateTime":     "2025-03-01T10:00:00+02:00[Europe/Athens]",
		".NET's round trip":        "2025-03-01T10:00:00.0000000+02:00",
		".NET's DataContract":      `\/Date(1740816000000+0200)\/`,
		"Python's str":             "2025-03-01 10:00:00.000001+02:00",
		"PHP's DATE_RFC2822":       "Sat, 01 Mar 2025 03:00:00 -0500",
		"PostgreSQL":               "2025-03-01 10:00:00+02",
		"Go's String":              "2025-03-01 10:00:00 +0200 EET",
		"Ruby's to_s":              "2025-03-01 08:00:00 UTC",
		"iCalendar":                "20250301T080000Z",
		"RFC 3339 in lower case":   "2025-03-01t08:00:00z",
		"an offset of a half hour": "2025-03-01T13:30:00+0530",
	} {
		expect(t, client, send(t, app, "/", jsonType, `{"at":"`+text+`"}`), "200 2025-03-01T08:00:00Z")
	}
	expect(t, "curl, which leaves a +", send(t, app, "/?at=2025-03-01T10:00:00+02:00", jsonType, "{}"), "200 2025-03-01T08:00:00Z")
	answers{
		`{"at":1740816000}`:                      `400 at must be a time such as "2024-02-29T15:04:05Z", not a number`,
		`{"at":"03/01/2025"}`:                    "400 at must be a real date or time...",
		`{"at":"2025-02-30T10:00:00+0200"}`:      "400 at must be a real date or time...",
		`{"at":"Sat, 01 Mar 2025 10:00:00 CST"}`: "400 at must be a real date or time...",
	}.toBodies(t, app, jsonType)
}

func TestClients_Durations(t *testing.T) {
	app := serving(func(in typed) string { return in.Took.String() })
	answers{
		`{"took":"PT1H30M"}`: "200 1h30m0s", `{"took":"P1DT0.5S"}`: "200 24h0m0.5s", `{"took":"-1.02:00:03.5"}`: "200 -26h0m3.5s",
		`{"took":"PT-1H-30M"}`: "200 -1h30m0s", `{"took":"1 day, 2:00:00"}`: "200 26h0m0s",
		`{"took":"PT-1H30M"}`: "400 took must be a duration...", `{"took":"-1 day, 23:00:00"}`: "400 took must be a duration...",
		`{"took":1500000000}`: "200 1.5s", `{"took":0}`: "200 0s",
		`{"took":5000}`:  `400 took must be a duration with a unit, as in "30s", not a number`,
		`{"took":"P1M"}`: "400 took must be a duration with a unit...", `{"took":"PT"}`: "400 took must be a duration with a unit...",
	}.toBodies(t, app, jsonType)
	answers{"<a><took>1500000000</took></a>": "200 1.5s"}.toBodies(t, app, xmlType)
}

func TestClients_Values(t *testing.T) {
	app := serving(func(in typed) string { return fmt.Sprint(in.Count, in.OK, in.Tags, in.Labels, in.Name) })
	answers{
		`{"count":1.0E7}`:         "200 10000000 false [] map[]",
		`{"count":1.25e2}`:        "200 125 false [] map[]",
		`{"labels":[],"tags":[]}`: "200 0 false [] map[]",
		`{"count":1.25e1}`:        "400 count must be a whole number",
		`{"count":1e30}`:          "400 count is out of range...",
		`{"labels":["a"]}`:        "400 labels must be an object, not a list",
		`"{\"count\":1}"`:         "400 the body must be a JSON object, not a string: it may have been encoded twice",
	}.toBodies(t, app, jsonType)
	answers{
		"count=5.0&ok=True&tags=a&tags=b":          "200 5 true [a b] map[]",
		"ok=1&tags%5B0%5D=a&labels%5Bk%5D=v":       "200 0 true [a] map[k:v]",
		"ok=on&tags[]=a&tags[]=b&name=Zo%C3%AB+Li": "200 0 true [a b] map[]Zoë Li",
		"count=1.0E7&labels=[]":                    "200 10000000 false [] map[]",
		"count=5.000":                              "400 count must be a whole number",
		"count=undefined":                          "400 count must be a whole number, not the word undefined: leave the field out, or blank",
	}.toBodies(t, app, formType)
	for body, want := range map[string]string{
		`{"count":NaN}`: "send null", `{'count':1}`: "double quotes", `{"ok":True}`: "write true", `{"count":1,}`: "remove the comma",
		"{// a\n}": "no comments", "count=1": "looks like a form",
	} {
		if got := send(t, app, "/", jsonType, body); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", body, got)
		}
	}
	for _, name := range []string{"Zoë", "Zo\xeb"} {
		expect(t, name, send(t, app, "/", jsonType+"; charset=ISO-8859-1", `{"name":"`+name+`"}`), "200 0 false [] map[]Zoë")
	}
}

func TestClients_Multipart(t *testing.T) {
	type upload struct {
		flight.Input
		Name string                `form:"name"`
		File *multipart.FileHeader `form:"file"`
	}
	app := serving(func(in upload) string {
		if in.File == nil {
			return in.Name
		}
		return fmt.Sprint(in.File.Filename, " ", in.File.Size)
	})
	answers{
		parts("name=file; filename=\"=?utf-8?B?w6kudHh0?=\"; filename*=utf-8''%C3%A9.txt\n\nab"):                      "200 é.txt 2",
		parts("name=\"name\"\nContent-Type: text/plain; charset=ISO-8859-1\nContent-Transfer-Encoding: 8bit\n\n\xe9"): "200 é",
		parts("name=\"file\"; filename=\"a\"\nContent-Transfer-Encoding: base64\n\nYWJj\nZA=="):                       "200 a 4",
		parts("name=\"file\"\nContent-Type: application/octet-stream\n\nabc"):                                         "400 file must be a file, but its part has no filename: give it one",
		parts("name=\"file\"\n\n\xff\xd8"): "400 file must be a file, but its part has no filename: give it one",
	}.toBodies(t, app, partType)
	body := strings.ReplaceAll(parts("name=\"name\"\n\na"), "--b", "------=_Part_1")
	expect(t, "a bare boundary", send(t, app, "/", "multipart/form-data; boundary=----=_Part_1", body), "200 a")
	expect(t, "no boundary", send(t, app, "/", "multipart/form-data", body), "400 the Content-Type of the multipart body names no boundary: let the client...")
}

func TestClients_CookiesAndQueries(t *testing.T) {
	type prefs struct {
		flight.Input
		Text string `cookie:"a"`
	}
	app := serving(func(c *flight.Context, in prefs) string { return in.Text + "|" + c.Cookie("a") + "|" + c.Query("q") })
	for line, want := range map[string]string{`x=1; a={"k":"v"}; a=2`: `{"k":"v"}`, `a="b c"`: "b c", "x;a=Zoë": "Zoë", `a=b=\c`: `b=\c`, "aa=1": ""} {
		expect(t, line, send(t, app, "/", "", "", "Cookie", line), "200 "+want+"|"+want+"|")
	}
	answers{"q=100%": "200 ||100%", "q=5%+of+%C3%A9%2": "200 ||5% of é%2", "q=%zz&q=b": "200 ||%zz"}.toQueries(t, app)
}

func TestForm_ForwardedAfterMiddlewareHasReadIt(t *testing.T) {
	for _, size := range []int{1, 200 << 10} {
		body := parts("name=\"a\"\n\n1", "name=\"f\"; filename=\"f\"\n\n"+strings.Repeat("x", size)) + "epilogue"
		app := newApp()
		app.Mount("/", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			again, err := io.ReadAll(r.Body)
			fmt.Fprint(w, string(again) == body, err)
		})).Use(func(c *flight.Context) bool { return c.Form("a") == "1" })
		expect(t, fmt.Sprint(size), send(t, app, "/", partType, body), "200 true <nil>")
	}
}
