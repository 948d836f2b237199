package engine_test

import (
	"bytes"
	"encoding/json"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/flight/flight/engine"
)

type fuzzedItem struct {
	Name  string       `json:"name" xml:"name,attr" form:"name" query:"name" validate:"max=20"`
	Count *int8        `json:"count" xml:"count" form:"count" query:"count" default:"1"`
	Inner []fuzzedItem `json:"inner" xml:"inner" form:"inner" query:"inner"`
}

type fuzzedInput struct {
	engine.Input
	Text   string                `json:"text" xml:"text" form:"text" query:"text"`
	Number int64                 `json:"number" xml:"number" form:"number"`
	Flag   bool                  `json:"flag" xml:"flag" form:"flag"`
	When   *time.Time            `json:"when" xml:"when" form:"when"`
	Pair   [2]float32            `json:"pair" xml:"pair" form:"pair"`
	Items  []fuzzedItem          `json:"items" xml:"items>item" form:"items" query:"items"`
	Labels map[string]fuzzedItem `json:"labels" form:"labels"`
	Free   any                   `json:"free"`
	File   *multipart.FileHeader `json:"-" form:"file"`
	Secret string                `json:"-"`
}

var fuzzedTypes = []string{
	"application/json", "application/xml", "application/x-www-form-urlencoded", "multipart/form-data; boundary=b",
	"application/json; charset=iso-8859-1", "application/x-www-form-urlencoded; charset=shift_jis",
}

func FuzzBinding(f *testing.F) {
	f.Add(uint8(0), "", []byte(`{"text":"a\u00e9\ud83d\ude00","number":-5,"pair":[1,2.5],"items":[{"name":"x","inner":[{}]}],"labels":{"k":{"count":3}},"free":[1e3,{"a":null}]}`))
	f.Add(uint8(1), "text=q", []byte(`<?xml version="1.0" encoding="latin1"?><in><text>a</text><when>2024-02-29</when><items><item name="x"><count>2</count></item></items></in>`))
	f.Add(uint8(2), "items[0].name=y", []byte(`text=a+b&flag=on&when=&items[3][inner][0][count]=2&labels[k].name=x&pair[]=1&pair[]=2`))
	f.Add(uint8(3), "", []byte("--b\r\nContent-Disposition: form-data; name=\"text\"\r\n\r\na\r\n--b\r\nContent-Disposition: form-data; name=\"file\"; filename=\"f\"\r\n\r\nx\r\n--b--\r\n"))
	f.Add(uint8(4), "", []byte("\xff\xfe{\x00}\x00"))

	app, logs := newLoggedApp()
	var bound fuzzedInput
	app.Post("/", func(in fuzzedInput) { bound = in })
	f.Fuzz(func(t *testing.T, kind uint8, query string, body []byte) {
		r, w := httptest.NewRequest(http.MethodPost, "/", bytes.NewReader(body)), httptest.NewRecorder()
		r.Header.Set("Content-Type", fuzzedTypes[int(kind)%len(fuzzedTypes)])
		r.URL.RawQuery = query
		app.ServeHTTP(w, r)
		switch w.Code {
		case http.StatusOK:
			if bound.Secret != "" || !utf8.ValidString(bound.Text) {
				t.Fatalf("bound %+v", bound)
			}
			if int(kind)%len(fuzzedTypes) == 0 && query == "" {
				agreesWithEncodingJSON(t, body, bound)
			}
		case http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity:
			if !json.Valid(w.Body.Bytes()) || !strings.Contains(w.Body.String(), `"detail"`) {
				t.Fatalf("the refusal names no cause: %s", w.Body)
			}
		default:
			t.Fatalf("status %d: %s", w.Code, logs.take())
		}
	})
}

func agreesWithEncodingJSON(t *testing.T, body []byte, bound fuzzedInput) {
	var plain struct {
		Text   string
		Number int64
		Flag   bool
	}
	if json.Unmarshal(body, &plain) == nil && (plain.Text != bound.Text || plain.Number != bound.Number || plain.Flag != bound.Flag) {
		t.Fatalf("encoding/json reads %+v, and binding %+v", plain, bound)
	}
}
