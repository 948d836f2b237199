package bind_test

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"github.com/flight/flight"
)

func TestWrapper_SentZeroIsAValue(t *testing.T) {
	type flags struct {
		flight.Input
		On    flight.Optional[bool] `json:"on" validate:"required"`
		Count nullable[int]         `json:"count" validate:"max=5,required"`
		Least flight.Optional[int]  `json:"least" validate:"omitempty,min=1"`
	}
	answers{`{"on":false,"count":0}`: "200", `{"on":true,"least":0}`: "422 count is required; least must be at least 1"}.
		toBodies(t, serving(func(flags) {}), jsonType)
}

type enveloped struct {
	flight.Input
	Page  int    `query:"page" default:"1"`
	Size  int    `json:"size" default:"20"`
	Name  string `json:"name"`
	Admin bool
}

func (e *enveloped) UnmarshalJSON(text []byte) error {
	type plain enveloped
	var envelope struct {
		plain
		Data *plain
	}
	err := json.Unmarshal(text, &envelope)
	*e = enveloped(envelope.plain)
	if envelope.Data != nil {
		*e = enveloped(*envelope.Data)
	}
	return err
}

func TestUnmarshaler_KeepsDefaultsAndChecks(t *testing.T) {
	answers{
		`{"name":"a"}`:                       "200 {{} 1 20 a false}",
		`{"size":0}`:                         "200 {{} 1 0  false}",
		`{"data":{"name":"a","admin":true}}`: "200 {{} 1 20 a false}",
		`{"name":"a","NAME":"b"}`:            "400 name is given more than once",
		`{"name":"\ud800"}`:                  "400 the body has half of a surrogate pair",
		`null`:                               "400 the body must be a JSON object",
	}.toBodies(t, serving(func(in enveloped) string { return fmt.Sprint(in) }), jsonType)
}

// permit has a flag and a value, as a wrapper does, but its tags show that it is an object.
type permit struct {
	Valid bool `json:"valid"`
	Row   row  `json:"row"`
}

func (p *permit) UnmarshalJSON(text []byte) error {
	type plain permit
	return json.Unmarshal(text, (*plain)(p))
}

func TestWrapper_RulesOfItsFieldsApply(t *testing.T) {
	type request struct {
		flight.Input
		Permit *permit  `json:"permit"`
		Mail   nullText `json:"mail"`
		Again  string   `json:"again" validate:"required_if=Mail.Valid true"`
	}
	answers{`{"permit":{"row":{}}}`: "422 permit.row.sku is required", `{"mail":"a"}`: "422 again is required"}.
		toBodies(t, serving(func(request) {}), jsonType)
}

func TestNull_EveryEncoding(t *testing.T) {
	type record struct {
		flight.Input
		Text   flight.Optional[string] `xml:"text" form:"text"`
		Row    *row                    `form:"row"`
		Count  *flight.Optional[int]   `json:"count"`
		Prices []big.Int               `json:"prices"`
		Note   sql.NullString          `json:"note"`
		IDs    []int                   `form:"ids,comma"`
	}
	app := serving(func(in record) string { return fmt.Sprint(in.Text.Null, in.Row, in.Count, in.IDs) })
	const typed = "\nContent-Type: application/json\n\n"
	answers{`<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><text i:nil="true"/></a>`: "200 true <nil> <nil> []"}.toBodies(t, app, xmlType)
	answers{parts(`name="text"`+typed+"null", `name="row"`+typed+"null", `name="ids"`+typed+"[1,2]"): "200 true <nil> <nil> [1 2]"}.toBodies(t, app, partType)
	answers{
		`{"count":null}`:                      "200 false <nil> &{0 true true} []",
		`{"prices":[1,null]}`:                 "400 prices[1] must not be null",
		`{"note":{"Valid":true,"Strng":"a"}}`: "400 note must be a string, not an object",
	}.toBodies(t, app, jsonType)
}

func TestLimits_ShortRequestCannotAskForMuchWork(t *testing.T) {
	type sums struct {
		flight.Input
		One   *big.Rat             `json:"one" validate:"omitnil,lt=0"`
		Whole *big.Int             `json:"whole" query:"whole"`
		Many  nullable[[]*big.Rat] `json:"many"`
		Rows  map[string][]row     `json:"rows"`
	}
	app := serving(func(sums) {})
	answers{
		`{"one":"0x1p9000000"}`:                               "400 one is out of range",
		`{"one":"1e900_000"}`:                                 "400 one is out of range",
		`{"many":["1\u0065200000"]}`:                          "400 many is out of range",
		`{"one":1e99999999999999999999}`:                      "400 one is out of range",
		`{"rows":{"` + strings.Repeat("k", 2000) + `":[{}]}}`: "400 rows." + strings.Repeat("k", 100) + "… has a key that is too long",
	}.toBodies(t, app, jsonType)
	expect(t, "hexadecimal", send(t, app, "/?whole=-0x1e999", jsonType, "{}"), "200")
}
