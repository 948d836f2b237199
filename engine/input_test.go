package engine_test

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/flight/flight/engine"
)

const (
	asJSON = "application/json"
	asXML  = "application/xml"
	asForm = "application/x-www-form-urlencoded"
)

func post(t *testing.T, app http.Handler, target, contentType, body string, header ...string) reply {
	t.Helper()
	r := httptest.NewRequest(http.MethodPost, target, strings.NewReader(body))
	r.Header.Set("Content-Type", contentType)
	for i := 0; i < len(header); i += 2 {
		r.Header.Add(header[i], header[i+1])
	}
	return send(t, app, r)
}

// echoing answers with its input as JSON.
func echoing[T any]() *engine.Engine {
	app := newApp()
	app.Route("/", func(in T) T { return in })
	return app
}

// badFields checks the whole list of a refusal, each as "place field message".
func (r reply) badFields(status int, want ...string) {
	r.t.Helper()
	var members map[string]json.RawMessage
	must(r.t, json.Unmarshal(r.Body.Bytes(), &members))
	var got []string
	for _, member := range members {
		var fields []engine.FieldError
		if json.Unmarshal(member, &fields) == nil {
			for _, f := range fields {
				got = append(got, f.In+" "+f.Field+" "+f.Message)
			}
		}
	}
	equal(r.t, "bad fields", strings.Join(got, "; "), strings.Join(want, "; "))
	r.status(status)
}

type orderLine struct {
	Item  string `json:"item" xml:"item,attr" form:"item"`
	Count int8   `json:"count" xml:"count" form:"count" default:"1"`
}

type order struct {
	engine.Input
	Name  string         `json:"name,omitzero" xml:"name" form:"name"`
	ID    int64          `json:"id,omitzero" xml:"id" form:"id"`
	Price float64        `json:"price,omitzero" xml:"price" form:"price"`
	OK    bool           `json:"ok,omitzero" xml:"ok" form:"ok"`
	Day   time.Time      `json:"day,omitzero" xml:"day" form:"day"`
	Until *time.Time     `json:"until,omitzero" xml:"until" form:"until"`
	Tags  []string       `json:"tag,omitzero" xml:"tags>tag" form:"tag"`
	Lines []orderLine    `json:"lines,omitzero" xml:"line" form:"lines"`
	Stock map[string]int `json:"stock,omitzero" form:"stock"`
	Extra any            `json:"extra,omitzero"`
}

func inUTF16(text string) string {
	encoded := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		encoded = append(encoded, byte(unit), byte(unit>>8))
	}
	return string(encoded)
}

func TestInput_OrdinaryBodies(t *testing.T) {
	const zoe, lines = `{"name":"Zoë"}`, `{"tag":["a","b"],"lines":[{"item":"x","count":1},{"item":"y","count":3}]}`
	app := echoing[order]()
	for _, c := range [][3]string{
		{asJSON, "\ufeff" + zoe, zoe}, {asJSON, inUTF16(zoe), zoe}, {"Application/JSON; Charset=UTF-8", zoe, zoe},
		{"application/vnd.api+json", "{\r\n\"name\": \"Zoë\"\r\n}\r\n", zoe},
		{asJSON + "; charset=ISO-8859-1", "{\"name\":\"Zo\xeb\"}", zoe},
		{asJSON, `{"id":9007199254740993,"extra":9007199254740993}`, `{"id":9007199254740993,"extra":9007199254740993}`},
		{asJSON, `{"id":5.0,"until":"","day":"2024-02-29T10:30"}`, `{"id":5,"day":"2024-02-29T10:30:00Z"}`},
		{asJSON, `{"tag":["a","b"],"lines":[{"item":"x"},{"item":"y","count":3}]}`, lines},
		{"text/XML", inUTF16(`<?xml version="1.0" encoding="UTF-16"?><o><name>Zoë</name></o>`), zoe},
		{asXML, "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<o><name>Zo\xeb</name><until/></o>", zoe},
		{asXML, `<o><tags><tag>a</tag><tag>b</tag></tags><line item="x"/><line item="y"><count> 3 </count></line></o>`, lines},
		{asForm, "ok=on&until=&day=2024-02-29&tag=a,b&tag=c", `{"ok":true,"day":"2024-02-29T00:00:00Z","tag":["a,b","c"]}`},
		{asForm, "tag[]=a&tag%5B%5D=b&lines[1][item]=y&lines[1].count=3&lines[0][item]=x&lines[2][item]=", lines},
		{asForm, "ok=0&ok=1&id=&stock[a.b]=2\r\n", `{"ok":true,"stock":{"a.b":2}}`},
		{asForm + "; charset=windows-1252", "name=Zo%EB", zoe}, {asForm, inUTF16("name=Zoë"), zoe},
	} {
		post(t, app, "/", c[0], c[1]).is(200, c[2])
	}
	chunked := httptest.NewRequest(http.MethodPost, "/", io.MultiReader(strings.NewReader(zoe)))
	chunked.Header.Set("Content-Type", asJSON)
	send(t, app, chunked).is(200, zoe)
}

func TestInput_BrokenBodiesAreRefusedWithCause(t *testing.T) {
	app := echoing[order]()
	for _, c := range [][3]string{
		{asJSON, "", "body is empty"}, {asJSON, "{}junk", "line 1, column 3"}, {asJSON, "[]", "must be a JSON object"},
		{asJSON, "{\n\"name\":\"Zo\xeb\"}", "not UTF-8 at line 2, column 11"}, {asJSON, `{"id":"5"}`, "id must be a number"},
		{asJSON, `{"lines":[{"count":128}]}`, "lines[0].count"}, {asJSON, `{"id":1,"ID":2}`, "more than once"},
		{asJSON, `{"id":1.5}`, "whole number"}, {asJSON, `{"name":"\ud800"}`, "surrogate"}, {asJSON, `{"id":1`, "not valid JSON"},
		{asXML, "<o><id>1</o>", "line 1"}, {asXML, "<o/><o/>", "second root"}, {asXML, "<o><price>1,5</price></o>", "price must be a number"},
		{asXML, "<o><ok>false</ok><ok>true</ok></o>", "ok is given more than once"}, {asXML, "<o><name>a<b/></name></o>", "single value"},
		{asForm, "price=1,5", "price must be a number"}, {asForm, "name=Zo%EB", "name is not UTF-8"}, {asForm, "name=5%", "%25"},
		{asForm, "day=01/02/2024", "day must be a real date"}, {asForm, "id=1&id=2", "more than once"}, {asForm, `{"id":1}`, "looks like JSON"},
		{asForm, "ok=true&ok=false", "ok is given more than once"}, {asForm, "ok=maybe&ok=true", "ok is given more than once"},
	} {
		post(t, app, "/", c[0], c[1]).status(400).has(c[2])
	}
	post(t, app, "/", asJSON, "{}", "Content-Encoding", "gzip").status(415).has("Content-Encoding")
	post(t, app, "/", "text/csv", "a,b").status(415).has(asJSON)
	post(t, app, "/", asJSON+"; charset=klingon", "{}").status(415).has("klingon")
}

type paging struct {
	Page int `query:"page" default:"1"`
}

func TestInput_RequestHeadIsBound(t *testing.T) {
	type search struct {
		engine.Input
		paging
		Blog    int               `path:"blog"`
		Wait    time.Duration     `query:"wait" default:"1s"`
		From    netip.Addr        `header:"x-from"`
		Langs   []string          `header:"X-Langs"`
		Session string            `cookie:"sid"`
		Filter  map[string]string `query:"filter"`
		IDs     []uint            `query:"ids"`
	}
	app := newApp()
	app.Get("/@blog", func(in *search) string {
		return fmt.Sprintln(in.Page, in.Blog, in.Wait, in.From, in.Langs, in.Session, in.Filter, in.IDs)
	})
	ask(t, app, "GET /7?page=&wait=2m&filter[a]=b&ids[]=1&ids[]=2", "X-From", "::1", "X-Langs", "de, en", "Cookie", "sid=abc").
		is(200, "1 7 2m0s ::1 [de en] abc map[a:b] [1 2]\n")
	ask(t, app, "GET /x?page=y").badFields(400, "query page must be a whole number", "path blog must be a whole number")
}

func TestInput_FieldFilledOnlyFromItsSources(t *testing.T) {
	type owner struct {
		Name string `json:"name" form:"name"`
		Role string `form:"role"`
		Paid bool
	}
	type pet struct {
		engine.Input
		ID      int `path:"id"`
		IsAdmin bool
		Owners  []owner `json:"owners" form:"owners"`
	}
	app := newApp()
	app.Post("/pet/@id", func(in pet) string { return fmt.Sprint(in.ID, in.IsAdmin, in.Owners) })
	post(t, app, "/pet/1?IsAdmin=true&id=3", asJSON, `{"id":2,"IsAdmin":true,"owners":[{"name":"a","role":"x","Paid":true}]}`).is(200, "1 false [{a  false}]")
	post(t, app, "/pet/1", asForm, `id=2&IsAdmin=on&owners[0][role]=x&owners[0][Paid]=on`).is(200, "1 false [{ x false}]")
}

func TestInput_EmbeddedStructWithOnlyOptionsIsInlined(t *testing.T) {
	type Named struct {
		Name string `json:"name"`
	}
	type input struct {
		engine.Input
		Named `json:",omitempty"`
	}
	post(t, echoing[input](), "/", asJSON, `{"name":"a"}`).is(200, `{"name":"a"}`)
}

func TestInput_BindByHand(t *testing.T) {
	app := newApp()
	app.Post("/", func(c *engine.Context) (orderLine, error) {
		var in orderLine
		err := c.Bind(&in)
		return in, err
	})
	app.Post("/value", func(c *engine.Context) error { return c.Bind(orderLine{}) })
	post(t, app, "/", asForm, "item=a").is(200, `{"item":"a","count":1}`)
	post(t, app, "/value", asForm, "item=a").status(500)
}

func TestInput_MistakesFoundAtStartUp(t *testing.T) {
	type lacking struct {
		engine.Input
		ID int `path:"id"`
	}
	type hidden struct {
		engine.Input
		*paging
		Name string `query:"name"`
	}
	wantError(t, echoing[lacking]().Build(), "@id", "route lacks")
	wantError(t, echoing[hidden]().Build(), "paging", "without the *")
}

func TestInput_SpacesAreAValue(t *testing.T) {
	type search struct {
		engine.Input
		Text string `query:"s" default:"d"`
		Word string `query:"w" default:"w" validate:"notblank"`
	}
	app := newApp()
	app.Get("/", func(in search) string { return in.Text })
	ask(t, app, "GET /?s=+").is(200, " ")
	ask(t, app, "GET /?s=+&w=1").is(200, " ")
	ask(t, app, "GET /?w=+").status(422).has("w is required")
}
