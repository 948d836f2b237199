package bind_test

import (
	"database/sql"
	"encoding/json"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
)

// accepting answers 200 without a body.
func accepting[T any]() *flight.Engine { return serving(func(T) {}) }

func TestNotNull_AMemberMayBeAbsentButNotNull(t *testing.T) {
	type place struct {
		City *string `json:"city" validate:"notnull"`
	}
	type patch struct {
		flight.Input
		Title   flight.Optional[string]         `json:"title" xml:"title" validate:"notnull,min=2"`
		Count   flight.Optional[int]            `json:"count" form:"count" openapi:"notnull"`
		Pointer *int                            `json:"pointer" validate:"min=1,notnull"`
		Plain   int                             `json:"plain" default:"1" validate:"notnull"`
		List    []*int                          `json:"list" validate:"notnull,min=1,dive,notnull"`
		Labels  map[string]flight.Optional[int] `json:"labels" validate:"dive,notnull"`
		Raw     json.RawMessage                 `json:"raw" validate:"notnull"`
		Place   place                           `json:"place"`
		Shallow *place                          `json:"shallow" validate:"notnull,structonly"`
		Column  sql.NullString                  `json:"column" validate:"notnull"`
		Skipped place                           `json:"skipped" validate:"-"`
	}
	cases := answers{
		`{}`: "200", `{"skipped":{"city":null}}`: "200", `{"pointer":0}`: "422 pointer must be at least 1",
		`{"column":{"String":"","Valid":false}}`: "422 column must not be null",
		`{"list":[1,null]}`:                      "422 list[1] must not be null",
		`{"labels":{"a":null}}`:                  "422 labels.a must not be null",
		`{"place":{"city":null}}`:                "422 place.city must not be null",
		`{"title":null,"count":"1"}`:             "400 title must not be null; count must be a number, not a string",
	}
	for _, name := range []string{"title", "count", "pointer", "plain", "list", "raw", "shallow", "column"} {
		cases[`{"`+name+`":null}`] = "422 " + name + " must not be null"
	}
	app := accepting[patch]()
	cases.toBodies(t, app, jsonType)
	answers{"count=": "422 count must not be null", "count=0": "200"}.toBodies(t, app, formType)
	answers{`<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><title i:nil="true"/></a>`: "422 title must not be null"}.toBodies(t, app, xmlType)
}

func TestNotNull_AProgramsOwnRuleOfThatNameStays(t *testing.T) {
	app := accepting[struct {
		flight.Input
		Name string `json:"name" validate:"notnull"`
	}]()
	app.ValidationRule("notnull", "must not be NULL", func(f validator.FieldLevel) bool { return f.Field().String() != "NULL" })
	answers{`{"name":null}`: "200", `{"name":"NULL"}`: "422 name must not be NULL"}.toBodies(t, app, jsonType)
}

// Span is exported so that a pointer to it can be embedded.
type Span struct {
	Least int `json:"least"`
}

func TestRules_ThatCompareFields(t *testing.T) {
	type search struct {
		flight.Input
		*Span
		Most  *int                       `json:"most" validate:"omitnil,gtefield=Least"`
		Unit  *string                    `json:"unit" validate:"required_with=Least,min=2"`
		From  flight.Optional[time.Time] `json:"from"`
		Until flight.Optional[time.Time] `json:"until" validate:"gtfield=From"`
		Pass  *string                    `json:"pass"`
		Again *string                    `json:"again" validate:"omitnil,eqfield=Pass"`
		Firm  flight.Optional[bool]      `json:"is_firm"`
		VAT   flight.Optional[int]       `json:"vat" validate:"excluded_unless=Firm true"`
	}
	answers{
		`{}`: "200", `{"most":1}`: "200", `{"until":"2024-01-01"}`: "200", `{"from":null,"until":"2024-01-01"}`: "200",
		`{"least":2,"most":2,"unit":"kg"}`: "200", `{"is_firm":true,"vat":0}`: "200",
		`{"least":2,"most":1}`:                       "422 most must be at least least; unit is required",
		`{"from":"2024-01-02","until":"2024-01-01"}`: "422 until must be greater than from",
		`{"again":"a"}`:                              "422 again must equal pass",
		`{"vat":0}`:                                  "422 vat must be left out unless is_firm is true",
	}.toBodies(t, accepting[search](), jsonType)
}

func TestRules_OfShadowedFieldDoNotApply(t *testing.T) {
	type create struct {
		Name string `json:"name" validate:"required"`
		Page int    `json:"page" query:"page" validate:"min=1"`
	}
	type update struct {
		flight.Input
		create
		Name *string `json:"name" validate:"omitnil,min=2"`
		Page int     `json:"page"`
	}
	app := accepting[update]()
	expect(t, "nothing", send(t, app, "/?page=1", jsonType, `{}`), "200")
	expect(t, "bad values", send(t, app, "/", jsonType, `{"name":"a"}`), "422 page must be at least 1; name must have at least 2 characters")

	type both struct {
		flight.Input
		Update struct {
			create
			Name string `json:"name"`
		} `json:"update" validate:"-"`
		Create create `json:"create"`
	}
	answers{`{"create":{"page":1}}`: "422 create.name is required"}.toBodies(t, accepting[both](), jsonType)
}

func TestMessages_SayWhatToSend(t *testing.T) {
	type profile struct {
		flight.Input
		Phone string    `json:"phone" validate:"e164"`
		Host  string    `json:"host" validate:"ip|contains=."`
		Due   time.Time `json:"due" validate:"gt"`
		Age   *int      `json:"age" validate:"min=1"`
		Land  string    `json:"land" validate:"country_code"`
	}
	answers{`{}`: "422 phone must be a phone number such as +14155550123; host must be an IP address, or must contain .; " +
		"due must be in the future; age is required; land must be a country code"}.toBodies(t, accepting[profile](), jsonType)
}

func TestMessages_NameEachAlternative(t *testing.T) {
	app := accepting[struct {
		flight.Input
		Low  int    `json:"low"`
		High int    `json:"high" validate:"gtfield=Low|eq=0"`
		List string `json:"list" validate:"contains=0x2C|len=0"`
		Code string `json:"code" validate:"omitempty,sku|email"`
	}]()
	app.ValidationRule("sku", "must be a SKU", func(validator.FieldLevel) bool { return false })
	answers{
		`{"low":5,"high":1}`: "422 high must be greater than low, or must be 0",
		`{"list":"zz"}`:      "422 list must contain ,, or must have exactly 0 characters",
		`{"code":"zz"}`:      "422 code must be a SKU, or must be an email address",
	}.toBodies(t, app, jsonType)
}
