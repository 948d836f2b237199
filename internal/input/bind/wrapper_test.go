package bind_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math/big"
	"mime/multipart"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
)

type change struct {
	flight.Input
	Title flight.Optional[string]    `json:"title,omitzero" form:"title" validate:"max=5"`
	Count flight.Optional[int]       `json:"count,omitzero" form:"count" validate:"min=1"`
	Due   flight.Optional[time.Time] `json:"due,omitzero" form:"due"`
	Rows  flight.Optional[[]row]     `json:"rows,omitzero" form:"rows"`
	Owner *struct {
		Bio flight.Optional[string] `json:"bio,omitzero" form:"bio"`
	} `json:"owner,omitzero" form:"owner"`
	Photo flight.Optional[*multipart.FileHeader] `json:"-" form:"photo"`
}

func TestOptional_AbsentNullOrValue(t *testing.T) {
	answers{
		`{}`:                              `200 {}`,
		`{"title":null,"count":null}`:     `200 {"title":null,"count":null}`,
		`{"title":"","due":"2024-02-29"}`: `200 {"title":"","due":"2024-02-29T00:00:00Z"}`,
		`{"due":null,"rows":[]}`:          `200 {"due":null,"rows":[]}`,
		`{"due":""}`:                      "400 due must be a time, or null to clear it",
		`{"title":"too long","count":0}`:  "422 title must have at most 5 characters; count must be at least 1",
		`{"rows":[{}]}`:                   "422 rows[0].sku is required",
		`{"count":"1"}`:                   "400 count must be a number, not a string",
	}.toBodies(t, echoing[change](), jsonType)
	answers{
		"":                           `200 {}`,
		"title=&count=&due=+&rows=":  `200 {"title":"","count":null,"due":null,"rows":null}`,
		"count=2&rows[0][sku]=a":     `200 {"count":2,"rows":[{"sku":"a"}]}`,
		"owner[bio]=":                `200 {"owner":{"bio":""}}`,
		"count=0&rows[0][count]=1":   "422 count must be at least 1; rows[0].sku is required",
		"title=a&title=b&count=many": "400 title is given more than once; count must be a whole number",
	}.toBodies(t, echoing[change](), formType)
	untouched := parts("name=\"photo\"; filename=\"\"\nContent-Type: application/octet-stream\n\n")
	answers{untouched: "200 false"}.toBodies(t, serving(func(in change) string { return fmt.Sprint(in.Photo.Sent) }), partType)
}

func TestOptional_Required(t *testing.T) {
	type named struct {
		flight.Input
		Name flight.Optional[string]   `json:"name" validate:"required,min=2"`
		Tags []flight.Optional[string] `json:"tags" validate:"dive,min=2"`
	}
	answers{
		`{"name":"ab","tags":[null,"ab"]}`: "200", `{}`: "422 name is required", `{"name":null}`: "422 name is required",
		`{"name":"a","tags":["a"]}`: "422 name must have at least 2 characters; tags[0] must have at least 2 characters",
	}.toBodies(t, serving(func(named) {}), jsonType)
}

func TestOptional_EncodingJSON(t *testing.T) {
	const text = `{"title":null,"count":3}`
	var read change
	err := json.Unmarshal([]byte(text), &read)
	written, _ := json.Marshal(read)
	if err != nil || string(written) != text || !read.Title.Null || read.Due.Sent {
		t.Errorf("%+v is written as %s; %v", read, written, err)
	}
}

func TestWrapper_SQLNullTypes(t *testing.T) {
	type record struct {
		flight.Input
		Note sql.NullString  `json:"note" form:"note" validate:"max=3"`
		Age  sql.Null[uint8] `json:"age" form:"age" validate:"min=18"`
	}
	app := serving(func(in record) string { return fmt.Sprint(in.Note, in.Age) })
	answers{
		`{"note":"a","age":null}`: "200 {a true} {0 false}", `{"age":3}`: "422 age must be at least 18",
		`{"note":{"String":"a","Valid":true},"age":{"V":0,"Valid":false}}`: "200 {a true} {0 false}",
		`{"note":{"text":"a"}}`: "400 note must be a string, not an object",
	}.toBodies(t, app, jsonType)
	answers{"note=&age=20": "200 { false} {20 true}", "note=long": "422 note must have at most 3 characters"}.toBodies(t, app, formType)
}

// These are built as the wrappers of other libraries are.
type (
	nullable[T any] map[bool]T
	nullText        struct{ sql.NullString }
)

func (n *nullable[T]) UnmarshalJSON(text []byte) error {
	var value T
	err := json.Unmarshal(text, &value)
	*n = nullable[T]{string(text) != "null": value}
	return err
}

func (n *nullText) UnmarshalJSON(text []byte) error {
	n.Valid = string(text) != "null"
	return json.Unmarshal(text, &n.String)
}

func TestWrapper_RulesApplyToItsValue(t *testing.T) {
	type patch struct {
		flight.Input
		Title nullable[string] `json:"title" validate:"omitempty,max=3"`
		Row   nullable[row]    `json:"row"`
		Mail  nullText         `json:"mail" validate:"email"`
	}
	answers{
		`{}`: "200", `{"title":null,"row":null,"mail":null}`: "200",
		`{"title":"long","row":{},"mail":"a"}`: "422 title must have at most 3 characters; row.sku is required; mail must be an email address",
	}.toBodies(t, serving(func(patch) {}), jsonType)
}

func TestWrapper_RuleForTheWrapperReceivesIt(t *testing.T) {
	type patch struct {
		flight.Input
		Mail nullText `json:"mail" validate:"set"`
	}
	app := serving(func(patch) {})
	app.ValidationRule("set", "must be set", func(f validator.FieldLevel) bool { return f.Field().Interface().(nullText).Valid })
	answers{`{"mail":"a"}`: "200", `{}`: "422 mail must be set"}.toBodies(t, app, jsonType)
}

func TestDecimal_ComparedExactly(t *testing.T) {
	type offer struct {
		flight.Input
		Low  *big.Rat                 `json:"low" form:"low" validate:"required,gt=0,max=9007199254740992.5"`
		High flight.Optional[big.Rat] `json:"high" form:"high" validate:"gtefield=Low"`
	}
	app := serving(func(offer) {})
	answers{
		`{"low":0.1,"high":"0.10"}`:      "200",
		`{"low":0}`:                      "422 low must be more than 0",
		`{"low":"9007199254740992.6"}`:   "422 low must be at most 9007199254740992.5",
		`{"low":2,"high":1.99999999999}`: "422 high must be at least low",
		`{"low":1e999999999}`:            "400 low is out of range",
	}.toBodies(t, app, jsonType)
	answers{"low=-1": "422 low must be more than 0", "low=1e-999999": "400 low is out of range"}.toBodies(t, app, formType)
}

func TestFieldError_NamesItsRule(t *testing.T) {
	type price struct {
		Name   string  `json:"name" validate:"min=3"`
		Amount big.Int `json:"amount" validate:"gt=5"`
	}
	app := serving(func(form flight.Form[price]) (rules string) {
		for _, bad := range form.Errors {
			rules += bad.Rule + "=" + bad.Param + " "
		}
		return rules
	})
	answers{`{"name":"a","amount":5}`: "200 min=3 gt=5"}.toBodies(t, app, jsonType)
}
