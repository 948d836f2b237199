package bind_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"strings"
	"testing"

	"github.com/flight/flight"
)

type row struct {
	SKU   string `json:"sku" form:"sku" xml:"sku" validate:"required"`
	Count int    `json:"count,omitempty" form:"count" xml:"count,attr"`
}

func TestBodyField_TakesTheWholeBody(t *testing.T) {
	type rows struct {
		flight.Input
		Dry  bool  `query:"dry"`
		Rows []row `body:"json" validate:"max=2"`
	}
	app := serving(func(in rows) string { return fmt.Sprint(in.Dry, in.Rows) })
	answers{
		`[{"sku":"a"},{"sku":"b","count":2}]`: "200 false [{a 0} {b 2}]",
		`[]`:                                  "200 false []",
		`[{"sku":"a"},{}]`:                    "422 [1].sku is required",
		`[{"sku":1}]`:                         "400 [0].sku must be a string, not a number",
		`[{},{},{}]`:                          "422 must have at most 2 items",
		`{"sku":"a"}`:                         "400 must be a list, not an object",
		`null`:                                "400 must not be null",
		``:                                    "400 the body is empty: send application/json",
	}.toBodies(t, app, jsonType)
	expect(t, "a query too", send(t, app, "/?dry=1", jsonType, "[]"), "200 true []")
	expect(t, "a form", send(t, app, "/", formType, "a=1"), "415...")

	type number struct {
		flight.Input
		N *int `body:"json"`
	}
	answers{"7": `200 {"N":7}`, " 7\n": `200 {"N":7}`, "": `200 {"N":null}`, "null": `200 {"N":null}`, `"a"`: "400 must be a number, not a string"}.
		toBodies(t, echoing[number](), jsonType)
}

func TestBind_SliceOrMap(t *testing.T) {
	app := serving(func(c *flight.Context) (all map[string][]row, err error) { err = c.Bind(&all); return all, err })
	answers{`{"k":[{"sku":"a"}]}`: `200 {"k":[{"sku":"a"}]}`, `{"k":[{}]}`: "422 k[0].sku is required", `[1]`: "400 must be an object, not a list"}.
		toBodies(t, app, jsonType)
}

func TestList_CommaOptionAlsoTakesRepeatedKeys(t *testing.T) {
	type filter struct {
		flight.Input
		States []string `query:"state,comma" validate:"dive,oneof=open done"`
		IDs    []int    `query:"id,comma"`
		Plain  []int    `query:"plain"`
	}
	answers{
		"state=open,done&state=open":   "200 [open done open] []",
		"state=open%2C+done,&id[]=1,2": "200 [open done] [1 2]",
		"state=&id=,":                  "200 [] []",
		"state=open,gone":              "422 state[1] must be one of: open done",
		"id=1,x":                       "400 id[1] must be a whole number",
		"plain=1,2":                    "400 plain[0] must be a whole number: repeat the key for each item, in place of commas",
		"id=" + strings.Repeat("1,", 10_001) + "1,2": "400 id has more than 10000 items",
	}.toQueries(t, serving(func(in filter) string { return fmt.Sprint(in.States, in.IDs) }))
}

func TestList_BlankKeepsItsRow(t *testing.T) {
	type table struct {
		flight.Input
		Names  []string `form:"name" json:"-"`
		Counts []int    `form:"count"`
		Prices []*int   `form:"price"`
	}
	answers{
		"name=a&count=&price=&name=b&count=7&price=8": `200 {"Counts":[0,7],"Prices":[null,8]}`,
		"name=a&price=":          `200 {"Counts":null,"Prices":[null]}`,
		"name=a&count=":          `200 {"Counts":null,"Prices":null}`,
		"count=&count=1&count=2": `200 {"Counts":[1,2],"Prices":null}`, // A form puts a hidden field before checkboxes.
	}.toBodies(t, echoing[table](), formType)
}

func TestForm_FieldHoldsJSON(t *testing.T) {
	type upload struct {
		flight.Input
		Meta *struct {
			Title string `json:"title" validate:"required"`
			Pages int    `json:"pages" default:"1"`
		} `form:"meta"`
		Rows []row                 `form:"rows"`
		Note string                `form:"note"`
		File *multipart.FileHeader `form:"file"`
	}
	app := serving(func(in upload) (string, error) {
		if in.File == nil {
			return fmt.Sprint(in.Meta, in.Rows, in.Note), nil
		}
		file, err := in.File.Open()
		if err != nil {
			return "", err
		}
		defer file.Close()
		content, err := io.ReadAll(file)
		return fmt.Sprint(in.Meta, " ", string(content)), err
	})
	const typed = "\nContent-Type: application/json\n\n"
	answers{
		parts(`name="meta"`+typed+`{"title":"x"}`, `name="file"; filename="a.json"`+typed+"{}"): "200 &{x 1} {}",
		parts(`name="meta"; filename="blob"` + typed + `{"title":"x","pages":2}`):               "200 &{x 2} []",
		parts("name=\"meta\"\n\n{\"title\":\"x\"}", "name=\"note\"\n\n{}"):                      "200 &{x 1} []{}",
		parts("name=\"rows\"\n\n[{\"sku\":\"a\"}]"):                                             "200 <nil> [{a 0}]",
		parts(`name="rows"`+typed+`{"sku":"a"}`, `name="rows"`+typed+`{"sku":"b"}`):             "200 <nil> [{a 0} {b 0}]",
		parts(`name="meta"` + typed + `{"pages":"2"}`):                                          "400 meta.pages must be a number, not a string; meta.title is required",
		parts(`name="meta"` + typed + `{"title":`):                                              "400 meta is not valid JSON at line 1...",
		parts("name=\"meta[title]\"\n\nx"):                                                      "400 meta must be one part that holds JSON",
	}.toBodies(t, app, partType)
}

func TestRefuseUnknown_SuggestsNearestMember(t *testing.T) {
	type order struct {
		flight.Input
		Email string         `json:"email" form:"email" xml:"email"`
		Rows  []row          `json:"rows" form:"rows" xml:"rows>row"`
		Extra map[string]any `json:"extra"`
		Admin bool
	}
	type coupon struct {
		flight.Input
		Code string `json:"code" form:"code" xml:"code"`
	}
	app := newApp()
	app.Post("/lax", func(order) {})
	app.Group("", nil, func(coupon) {}).RefuseUnknown().Post("/", func(order) {})
	answers{
		`{"EMAIL":"a","code":"b","rows":[{"sku":"a"}],"extra":{"x":{"y":1}}}`: "200",
		`{"emial":"a"}`:                  `400 emial is unknown: did you mean "email"?`,
		`{"Admin":true}`:                 "400 Admin is unknown",
		`{"rows":[{"sku":"a","z":[1]}]}`: "400 rows[0].z is unknown",
	}.toBodies(t, app, jsonType)
	answers{
		"email=a&code=b&rows[0][sku]=a&_method=POST": "200",
		"rows[0][sku]=a&rows[0][cuont]=1":            `400 rows[0].cuont is unknown: did you mean "count"?`,
	}.toBodies(t, app, formType)
	answers{
		`<o><code>b</code><rows><row count="1"><sku>a</sku></row></rows></o>`: "200",
		`<o><rows><row price="1"><sku>a</sku></row></rows></o>`:               "400 rows.row.price is unknown",
	}.toBodies(t, app, xmlType)
	expect(t, "another route", send(t, app, "/lax", jsonType, `{"emial":"a"}`), "200")
	expect(t, "the query", send(t, app, "/?utm=1", jsonType, `{}`), "200")
}

type (
	// Contact and Filter are exported, as an embedded pointer's type must be.
	Contact struct {
		Email string `json:"email" validate:"required"`
	}
	Filter struct {
		Word string `json:"word" validate:"max=5"`
	}
)

func TestRules_OfEmbeddedPointerApply(t *testing.T) {
	type signUp struct {
		flight.Input
		*Contact
		*Filter
		Friends []struct{ *Contact } `json:"friends"`
	}
	answers{
		`{"email":"a"}`:                "200 true",
		`{"email":"a","word":"b"}`:     "200 false",
		`{}`:                           "422 email is required",
		`{"email":"a","friends":[{}]}`: "422 friends[0].email is required",
	}.toBodies(t, serving(func(in signUp) string { return fmt.Sprint(in.Filter == nil) }), jsonType)
}

type signIn struct {
	flight.Input
	Email   string `json:"email" validate:"lowercase"`
	Tenant  string `header:"Tenant"`
	Admin   bool
	Devices []struct {
		Name    string `json:"name"`
		Trusted bool
	} `json:"devices"`
}

func (s *signIn) UnmarshalJSON(text []byte) error {
	type plain signIn
	if err := json.Unmarshal(text, (*plain)(s)); err != nil {
		return err
	}
	s.Email = strings.ToLower(s.Email)
	if s.Email == "root" {
		return errors.New("not root")
	}
	return nil
}

func TestUnmarshaler_FillsNoUntaggedField(t *testing.T) {
	answers{
		`{"email":"A"}`: "200 {{} a  false []}",
		`{ "admin" : true, "email":"A", "Tenant":"x", "devices":[ {"trusted":true}, {"name":"n","x":[1]} ] }`: "200 {{} a  false [{ false} {n false}]}",
		`{"email":"root"}`: "400 the body is not valid: not root",
		`{"email":1}`:      "400 email must not be this number...",
	}.toBodies(t, serving(func(in signIn) string { return fmt.Sprint(in) }), jsonType)
}

func TestNull_KeepsDefaultAndClearsPresetValue(t *testing.T) {
	type search struct {
		Limit *int     `json:"limit" default:"10"`
		Tags  []string `json:"tags"`
	}
	app := serving(func(c *flight.Context) (search, error) {
		in := search{Tags: []string{"old"}}
		err := c.Bind(&in)
		return in, err
	})
	answers{`{"limit":null,"tags":null}`: `200 {"limit":10,"tags":null}`}.toBodies(t, app, jsonType)
}
