package compile_test

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"mime/multipart"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/input/bind"
)

// amount is built as decimal types are: a struct that reads text and shows no field.
type amount struct{ cents *big.Int }

func (a *amount) UnmarshalText(text []byte) error {
	a.cents = new(big.Int)
	return a.cents.UnmarshalText(text)
}
func (a amount) MarshalText() ([]byte, error) { return a.cents.MarshalText() }

// optional is built as wrappers for null are.
type optional[T any] struct {
	Value T
	Set   bool
}

func (o *optional[T]) UnmarshalJSON(text []byte) error {
	o.Set = true
	return json.Unmarshal(text, &o.Value)
}

var leafTypes = []reflect.Type{
	reflect.TypeFor[string](), reflect.TypeFor[string](), reflect.TypeFor[int](), reflect.TypeFor[int8](), reflect.TypeFor[uint](),
	reflect.TypeFor[float32](), reflect.TypeFor[float64](), reflect.TypeFor[bool](), reflect.TypeFor[token](), reflect.TypeFor[projectID](),
	reflect.TypeFor[time.Time](), reflect.TypeFor[time.Duration](), reflect.TypeFor[netip.Addr](), reflect.TypeFor[net.IP](),
	reflect.TypeFor[[]byte](), reflect.TypeFor[json.RawMessage](), reflect.TypeFor[json.Number](), reflect.TypeFor[any](),
	reflect.TypeFor[amount](), reflect.TypeFor[optional[string]](), reflect.TypeFor[sql.NullString](), reflect.TypeFor[big.Int](),
	reflect.TypeFor[url.URL](), reflect.TypeFor[*multipart.FileHeader](), reflect.TypeFor[complex64](), reflect.TypeFor[chan int](),
	reflect.TypeFor[func()](), reflect.TypeFor[fmt.Stringer](), reflect.TypeFor[uintptr](),
}

var rules = strings.Fields(`required required omitempty omitnil omitzero dive dive min=1 max=3 len=2 gt=0 gte=1.5 lt=1h lte=x gt eq=1 ne=a
	oneof=1 oneofci=a unique unique=A email url uri uuid alpha numeric number boolean json lowercase uppercase notblank ip cidr hostname_port
	datetime=2006-01-02 timezone latitude e164 base64 contains=a excludesrune=a startswith=a iso3166_1_alpha2 iso3166_1_alpha_numeric
	bcp47_language_tag credit_card luhn_checksum port semver eq_ignore_case=a postcode_iso3166_alpha2=US postcode_iso3166_alpha2_field=A
	eqfield=A nefield=B gtfield=A ltefield=B fieldcontains=A required_with=A required_with=B required_without=B required_without=A required_if=A excluded_with=B
	email|numeric min=1|eq=0 keys endkeys isdefault structonly`)

var (
	sources = []string{"json", "json", "json", "query", "query", "form", "form", "xml", "header", "cookie", "path"}
	options = []string{",omitempty", ",string", ",attr", ",required", ",omitzero"}
	texts   = []string{"", "0", "1", "-1", "1.5", "300", "1e400", "NaN", "true", "a", "ab", "US", "1h", "2026-01-02T03:04:05Z", "10.0.0.1", "é", "{}"}
	values  = []string{"null", "0", "1", "1.5", "true", `""`, `"1"`, `"a"`, `"2026-01-02T03:04:05Z"`, `"10.0.0.1"`, "[]", "{}"}
)

type generator struct{ *rand.Rand }

func pick[T any](g generator, from []T) T { return from[g.IntN(len(from))] }

func (g generator) fieldType(source string, depth int) reflect.Type {
	if depth == 0 || g.IntN(2) == 0 {
		return pick(g, leafTypes)
	}
	inner := g.fieldType(source, depth-1)
	return pick(g, []reflect.Type{
		reflect.PointerTo(inner), reflect.SliceOf(inner), reflect.SliceOf(inner), reflect.ArrayOf(2, inner),
		reflect.MapOf(pick(g, leafTypes[:10]), inner), reflect.StructOf(g.fields(source, depth-1)),
	})
}

func (g generator) fields(source string, depth int) (fields []reflect.StructField) {
	for _, name := range []string{"A", "B"}[:1+g.IntN(2)] {
		fields = append(fields, reflect.StructField{Name: name, Type: g.fieldType(source, depth), Tag: g.tag(source, strings.ToLower(name))})
	}
	return fields
}

func (g generator) tag(source, name string) reflect.StructTag {
	if g.IntN(8) == 0 {
		name += pick(g, options)
	}
	tag := fmt.Sprintf("%s:%q", source, name)
	var chosen []string
	for range g.IntN(3) {
		chosen = append(chosen, pick(g, rules))
	}
	if chosen != nil {
		tag += fmt.Sprintf(" validate:%q", strings.Join(chosen, ","))
	}
	if g.IntN(10) == 0 {
		tag += fmt.Sprintf(" default:%q", pick(g, texts))
	}
	return reflect.StructTag(tag)
}

func (g generator) json(depth int) string {
	if depth == 0 || g.IntN(2) == 0 {
		return pick(g, values)
	}
	return fmt.Sprintf(pick(g, []string{"[%s,%s]", `{"a":%s,"b":%s}`, `{"1":%s,"2":%s}`}), g.json(depth-1), g.json(depth-1))
}

func (g generator) form() url.Values {
	form := url.Values{}
	for range g.IntN(4) {
		form.Add(pick(g, []string{"a", "b"})+pick(g, []string{"", "", "", "[]", "[0]", "[a]", "[1][a]", ".a"}), pick(g, texts))
	}
	return form
}

func (g generator) body(source string) (body, mediaType string) {
	switch {
	case source == "xml":
		return fmt.Sprintf(`<x a="%s"><a>%s</a><b><a>%s</a></b></x>`, pick(g, texts), pick(g, texts), pick(g, texts)), "application/xml"
	case source != "form":
		return fmt.Sprintf(`{"a":%s,"b":%s}`, g.json(2), g.json(2)), "application/json"
	case g.IntN(2) == 0:
		return g.form().Encode(), "application/x-www-form-urlencoded"
	}
	var text bytes.Buffer
	parts := multipart.NewWriter(&text) // Writing to memory cannot fail.
	_ = parts.WriteField(pick(g, []string{"a", "b"}), pick(g, texts))
	file, _ := parts.CreateFormFile(pick(g, []string{"a", "b"}), "x.txt")
	_, _ = file.Write([]byte("x"))
	_ = parts.Close()
	return text.String(), parts.FormDataContentType()
}

// passes reports whether a strict start-up accepts the input. A type from reflect.StructOf cannot embed flight.Input, so the binder is asked.
func passes(binder *bind.Binder, input reflect.Type) bool {
	plan, err := binder.Plan(input)
	return err == nil && binder.Warnings(plan) == nil
}

const generatedTypes = 3000

func TestGenerated_InputIsRefusedAtStartUpOrNever500(t *testing.T) {
	binder, started, statuses := bind.New(time.UTC, nil), 0, map[int]int{}
	for seed := range uint64(generatedTypes) {
		g := generator{rand.New(rand.NewPCG(seed, 1))}
		source := pick(g, sources)
		input := reflect.StructOf(g.fields(source, 2))
		if !passes(binder, input) {
			continue
		}
		app, log := newApp()
		app.Post("/@a/@b", func(c *flight.Context) error { return c.Bind(reflect.New(input).Interface()) })
		started++
		for range 25 {
			body, mediaType := g.body(source)
			line := "POST /" + url.PathEscape(pick(g, texts[1:])) + "/" + url.PathEscape(pick(g, texts[1:])) + "?" + g.form().Encode()
			status := send(app, line, body, "Content-Type", mediaType, "A", pick(g, texts), "Cookie", "a="+pick(g, texts)+"; b="+strconv.Itoa(g.IntN(3))).Code
			statuses[status]++
			if status >= http.StatusInternalServerError {
				t.Errorf("seed %d: %s\n%s %s\n%.300v", seed, input, line, body, log.at("error"))
				break
			}
		}
	}
	t.Logf("%d of %d started, and answered %v", started, generatedTypes, statuses)
	if started < generatedTypes/10 || statuses[200] == 0 || statuses[400] == 0 || statuses[422] == 0 {
		t.Error("too little was tried")
	}
}

func TestGenerated_ResultIsRefusedAtStartUpOrNever500(t *testing.T) {
	started := 0
	for seed := range uint64(generatedTypes / 3) {
		g := generator{rand.New(rand.NewPCG(seed, 2))}
		format := pick(g, []string{"json", "xml"})
		result := reflect.New(g.fieldType(format, 3))
		if text := result.Type().String(); !strings.Contains(text, "interface {}") && !strings.Contains(text, "json.Number") { // For those types, success depends on the value.
			_ = json.Unmarshal([]byte(g.json(3)), result.Interface()) // It fills the parts that fit.
		}
		app, log := newApp()
		app.Config.Strict = true
		app.Get("/a", reflect.MakeFunc(reflect.FuncOf(nil, []reflect.Type{result.Type().Elem()}, false),
			func([]reflect.Value) []reflect.Value { return []reflect.Value{result.Elem()} }).Interface()).Extensions(format)
		if app.Build() != nil || result.Type().Elem().Kind() == reflect.Bool { // A bool result passes the request on, and is not sent.
			continue
		}
		started++
		if send(app, "GET /a."+format, "").Code >= http.StatusInternalServerError {
			t.Errorf("seed %d: %s as %s\n%.300v", seed, result.Type().Elem(), format, log.at("error"))
		}
	}
	t.Logf("%d started", started)
	if started < generatedTypes/10 {
		t.Error("too little was tried")
	}
}
