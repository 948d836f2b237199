package bind_test

import (
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
)

type (
	product struct {
		SKU   string  `json:"sku" xml:"sku" form:"sku" validate:"required"`
		Count int     `json:"count" xml:"count" form:"count" default:"1" validate:"min=1"`
		Note  *string `json:"note" xml:"note" form:"note" validate:"required"`
	}
	branch struct {
		Name  string  `json:"name" validate:"required"`
		Left  *branch `json:"l"`
		Right *branch `json:"r"`
	}
	wideRow struct {
		Cells [500]string `json:"cells" validate:"dive,required"`
	}
	note struct {
		Text string `json:"text" validate:"max=100"`
	}
	heavy struct {
		Numbers [100]int `json:"numbers" xml:"n"`
		Left    *heavy   `json:"l" xml:"l"`
		Right   *heavy   `json:"r" xml:"r"`
	}
	bulk struct {
		flight.Input
		Few      []product          `json:"few" validate:"max=100"`
		Products []product          `json:"products" xml:"p" form:"products"`
		Words    []string           `json:"words" xml:"w" validate:"dive,min=2"`
		Grid     [][]string         `json:"grid" validate:"dive,dive,min=2"`
		ByName   map[string]product `json:"by_name"`
		Counts   map[string]int     `json:"counts" validate:"dive,min=0"`
		Numbers  []int              `json:"numbers" validate:"dive,min=0"`
		Heavy    []heavy            `json:"heavy" xml:"h"`
		Branches []branch           `json:"branches"`
		Rows     []wideRow          `json:"rows"`
		Notes    []note             `json:"notes"`
		Any      any                `json:"any"`
	}
)

// repeated returns a text of about that size. Where the item has %d, it is numbered.
func repeated(size int, start, item, end string) string {
	var text strings.Builder
	text.WriteString(start)
	before, after, isNumbered := strings.Cut(item, "%d")
	for n := 0; text.Len()+len(item) < size-200; n++ {
		text.WriteString(before)
		if isNumbered {
			fmt.Fprint(&text, n, after)
		}
	}
	return strings.TrimSuffix(text.String(), ",") + end
}

func tree(depth int) string {
	if depth == 0 {
		return "{}"
	}
	half := tree(depth - 1)
	return `{"l":` + half + `,"r":` + half + `}`
}

type costlyBody struct{ name, contentType, start, item, end, want string }

const partStart = "--b\r\nContent-Disposition: form-data; name=products\r\n\r\n"

var costlyBodies = []costlyBody{
	{"past a max", jsonType, `{"few":[`, `{},`, `]}`, "422 few must have at most 100 items"},
	{"bad structs", jsonType, `{"products":[`, `{},`, `]}`, "422 products[0].sku is required; products[0].note is required; products[1].sku..."},
	{"bad strings", jsonType, `{"words":[`, `"",`, `]}`, "422 words[0] must have at least 2 characters..."},
	{"bad lists", jsonType, `{"grid":[`, `["",""],`, `]}`, "422 grid[0][0] must have at least 2 characters..."},
	{"bad entries", jsonType, `{"by_name":{`, `"%d":{},`, `}}`, "422 by_name..."},
	{"bad trees", jsonType, `{"branches":[`, tree(15) + ",", `]}`, "422 branches[0].name is required..."},
	{"bad arrays", jsonType, `{"rows":[`, `{},` + strings.Repeat(" ", 500), `{}]}`, "422 rows[0].cells[0] is required..."},
	{"wrong types", jsonType, `{"words":[`, `0,`, `]}`, "400 words[0] must be a string, not a number..."},
	{"good numbers", jsonType, `{"numbers":[`, `0,`, `]}`, "200"},
	{"good entries", jsonType, `{"counts":{`, `"%d":0,`, `}}`, "200"},
	{"large structs", jsonType, `{"heavy":[`, `{},`, `]}`, "413 the body has too many items..."},
	{"trees", jsonType, `{"heavy":[`, tree(3) + ",", `]}`, "413..."},
	{"any objects", jsonType, `{"any":[`, `{"":0},`, `]}`, "413..."},
	{"any numbers", jsonType, `{"any":[`, `0,`, `]}`, "200"},
	{"good structs", jsonType, `{"notes":[`, `{},`, `]}`, "200"},
	{"XML structs", xmlType, `<a>`, `<p><count>0000001</count></p>               `, `</a>`, "422 p[0].sku is required..."},
	{"XML large structs", xmlType, `<a>`, `<h>x</h>              `, `</a>`, "413..."},
	{"JSON in a form", formType, `products=[`, `{},`, `]`, "422 products[0].sku is required..."},
	{"JSON in a part", partType, partStart + `[`, `{},`, "]\r\n--b--\r\n", "422 products[0].sku is required..."},
}

func limitedTo(t testing.TB, size int) *flight.Engine {
	app := newApp()
	app.Post("/", func(*bulk) {}).BodyLimit(int64(size))
	send(t, app, "/", jsonType, "{}")
	return app
}

func TestLimits_ASmallBodyCannotTakeMuchMemory(t *testing.T) {
	const size = 1 << 20
	app := limitedTo(t, size)
	for _, c := range costlyBodies {
		body := repeated(size, c.start, c.item, c.end)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		expect(t, c.name, send(t, app, "/", c.contentType, body), c.want)
		runtime.ReadMemStats(&after)
		if times := (after.TotalAlloc - before.TotalAlloc) / size; times > 100 {
			t.Errorf("%s: it has allocated %d times its size", c.name, times)
		}
	}
}

func TestLimits_NoItemIsDroppedFromAnInputThatPasses(t *testing.T) {
	type rows struct {
		List []string `json:"list" validate:"max=2,dive,min=2"`
	}
	type input struct {
		flight.Input
		Unchecked rows      `json:"unchecked" validate:"-"`
		Products  []product `json:"products"`
	}
	app := serving(func(in input) []int { return []int{len(in.Unchecked.List), len(in.Products)} })
	list, products := strings.Repeat(`"",`, 50_000), strings.Repeat(`{"sku":"a","note":""},`, 50_000)
	body := `{"unchecked":{"list":[` + list + `""]},"products":[` + products + `{"sku":"a","note":""}]}`
	expect(t, "a large body", send(t, app, "/", jsonType, body), "200 [50001,50001]")
}

func TestLimits_ARuleThatLooksAboveItsItemStillDecides(t *testing.T) {
	type input struct {
		flight.Input
		Words []string `json:"words" validate:"dive,inside"`
	}
	app := serving(func(in input) int { return len(in.Words) })
	app.ValidationRule("inside", "is alone", func(f validator.FieldLevel) bool { return f.Top().Kind() == reflect.Struct })
	expect(t, "a large body", send(t, app, "/", jsonType, `{"words":[`+strings.Repeat(`"",`, 50_000)+`""]}`), "200 50001")
}

// BenchmarkCostlyBodies sends each at the default limit of 10 MiB.
func BenchmarkCostlyBodies(b *testing.B) {
	const size = 10 << 20
	app := limitedTo(b, size)
	for _, c := range costlyBodies {
		b.Run(c.name, func(b *testing.B) {
			body := repeated(size, c.start, c.item, c.end)
			b.ReportAllocs()
			for b.Loop() {
				send(b, app, "/", c.contentType, body)
			}
		})
	}
}

// BenchmarkUsualBodies should show the same speed in bytes a second at both sizes.
func BenchmarkUsualBodies(b *testing.B) {
	app := limitedTo(b, 10<<20)
	for _, c := range []costlyBody{
		{"JSON", jsonType, `{"products":[`, `{"sku":"item-%d","count":2,"note":"leave it at the door"},`, `]}`, "200"},
		{"XML", xmlType, `<a>`, `<p><sku>item-%d</sku><count>2</count><note>leave it at the door</note></p>`, `</a>`, "200"},
	} {
		for _, size := range []int{800 << 10, 8000 << 10} {
			b.Run(fmt.Sprint(c.name, "/", size), func(b *testing.B) {
				body := repeated(size, c.start, c.item, c.end)
				b.SetBytes(int64(size))
				for b.Loop() {
					if got := send(b, app, "/", c.contentType, body); got != c.want {
						b.Fatal(got)
					}
				}
			})
		}
	}
}
