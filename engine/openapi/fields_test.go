package openapi_test

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"net/http/httptest"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/openapi"
)

const (
	okSchema   = "paths / post responses 200 content application/json schema"
	bodySchema = "paths / post requestBody content application/json schema"
)

func describePost(t *testing.T, handler any, options ...openapi.Options) node {
	t.Helper()
	app := engine.New()
	app.Config.Strict = true
	app.Post("/", handler)
	return describe(t, app, options...)
}

func TestTags_DescribeResultFields(t *testing.T) {
	describePost(t, returning[struct {
		State  string    `json:"state" validate:"oneof=new done" doc:"Where it <stands>" example:"new"`
		Maybe  string    `json:"maybe" validate:"omitempty,oneof=a b"`
		Mail   string    `json:"mail" validate:"omitempty,email,max=80"`
		Site   string    `json:"site,omitempty" validate:"omitempty,url"`
		Level  *int32    `json:"level" validate:"omitempty,oneof=1 2" example:"2"`
		Zip    string    `json:"zip" validate:"required_without=Mail,omitempty,len=5"`
		Tint   Colour    `json:"tint" validate:"omitempty"`
		Count  int32     `json:"count" validate:"required"`
		Tags   []string  `json:"tags" validate:"required,max=3,dive,min=2" example:"go, web"`
		ID     int32     `json:"id,string" openapi:"readonly,deprecated" example:"7"`
		Secret string    `json:"secret,omitempty" openapi:"writeonly,format=password"`
		When   time.Time `json:"when" validate:"required" example:"2026-01-02T03:04:05Z"`
	}]).at(okSchema + " properties").is(`{
		'state':{'type':'string','enum':['new','done'],'description':'Where it <stands>','examples':['new']},
		'maybe':{'type':'string','enum':['a','b','']},
		'mail':{'type':'string','maxLength':80},
		'zip':{'type':'string'}, 'tint':{'type':'string','enum':['red','blue',''],'x-order':1}, 'count':{'type':'integer','format':'int32'},
		'site':{'type':'string','format':'uri'},
		'level':{'anyOf':[{'type':'integer','format':'int32','enum':[1,2]},{'type':'null'}],'examples':[2]},
		'tags':{'type':'array','items':{'type':'string','minLength':2},'maxItems':3,'examples':[['go','web']]},
		'id':{'type':'string','pattern':'^-?[0-9]+$','readOnly':true,'deprecated':true,'examples':['7']},
		'secret':{'type':'string','format':'password','writeOnly':true},
		'when':{'type':'string','format':'date-time','examples':['2026-01-02T03:04:05Z']}}`)
}

func TestTags_DescribeParametersAndWholeBodies(t *testing.T) {
	app := engine.New()
	app.Config.Strict = true
	app.Post("/@month:[0-9]{2}/@n:\\d+", func(struct {
		engine.Input
		Month int                     `path:"month" validate:"max=12" doc:"With two digits" example:"03"`
		N     int32                   `path:"n"`
		Old   bool                    `query:"old" openapi:"deprecated" example:"true"`
		Type  string                  `header:"Content-Type"`
		Q     engine.Optional[string] `query:"q" validate:"required,url" example:"https://example.com#top"`
		Rows  []uint32                `body:"json" validate:"max=2" doc:"The rows" example:"[1,2]"`
	}) {
	})
	op := describe(t, app).at("paths /{month}/{n} post")
	op.at("parameters").is(`[
		{'name':'month','in':'path','required':true,'description':'With two digits','schema':{'type':'string','pattern':'^(?:[0-9]{2})$','examples':['03']}},
		{'name':'n','in':'path','required':true,'schema':{'type':'integer','format':'int32','minimum':0}},
		{'name':'old','in':'query','deprecated':true,'schema':{'type':'boolean','examples':[true]}},
		{'name':'q','in':'query','required':true,'schema':{'type':'string','minLength':1,'format':'uri','examples':['https://example.com#top']}}]`)
	op.at("requestBody content application/json schema").has("type items maxItems description examples")
}

type Account struct {
	ID   int32  `json:"id" form:"id" validate:"required,min=1" openapi:"readonly"`
	Name string `json:"name" form:"name"`
}

func TestTags_ReadOnlyFieldIsNotBound(t *testing.T) {
	type input struct {
		engine.Input
		Account
	}
	describePost(t, func(input) {}).at("components schemas openapi_test.input-Input properties").has("name")
	app := engine.New()
	app.Post("/", func(in input) Account { return in.Account })
	for contentType, body := range map[string]string{"application/json": `{"id":7,"name":"a"}`, "application/x-www-form-urlencoded": "id=7&name=a"} {
		r, w := httptest.NewRequest("POST", "/", strings.NewReader(body)), httptest.NewRecorder()
		r.Header.Set("Content-Type", contentType)
		app.ServeHTTP(w, r)
		parse(t, w.Body.String()).is(`{'id':0,'name':'a'}`)
	}
}

type (
	Colour string
	Money  struct{ cents int }
	Box    struct {
		Colour Colour `json:"colour" validate:"required"`
	}
	// Crate has the method of Box, which does not describe Crate.
	Crate struct {
		Box
		Warm Colour `json:"warm" validate:"oneof=red"`
	}
)

func (Colour) OpenAPISchema() string         { return `{"enum": ["red", "blue"], "x-order": 1}` }
func (*Box) OpenAPISchema() string           { return `{"description": "A box"}` }
func (m Money) MarshalJSON() ([]byte, error) { return json.Marshal(m.cents) }

func TestCustomSchema_DescribesItsType(t *testing.T) {
	doc := describePost(t, func(struct {
		engine.Input
		Box Box `json:"box"`
	}) (result struct {
		Crate Crate
		Price *Money
	}) {
		return result
	}, openapi.Options{PlainNames: true, Schemas: map[reflect.Type]string{reflect.TypeFor[Money](): `{"type": "integer", "multipleOf": 5}`}})
	doc.at(okSchema + " properties Price").is(`{'anyOf':[{'$ref':'#/components/schemas/Money'},{'type':'null'}]}`)
	schemas := doc.at("components schemas")
	schemas.has("Box Colour Crate Money Problem")
	schemas.at("Money").is(`{'type':'integer','multipleOf':5}`)
	schemas.at("Colour").is(`{'type':'string','enum':['red','blue'],'x-order':1}`)
	schemas.at("Box").is(`{'type':'object','description':'A box','properties':{'colour':{'$ref':'#/components/schemas/Colour'}},'required':['colour']}`)
	schemas.at("Crate").has("type properties required")
	schemas.at("Crate properties warm").is(`{'type':'string','enum':['red'],'x-order':1}`)
}

type (
	Pet interface{ isPet() }
	Cat struct {
		Kind   string `json:"kind" doc:"Its kind"`
		Friend Pet    `json:"friend"`
	}
	Dog struct{}
	// AnyPet is how an input takes a Pet.
	AnyPet struct{ Pet Pet }
)

func (Cat) isPet()                         {}
func (*Dog) isPet()                        {}
func (*Dog) MarshalJSON() ([]byte, error)  { return []byte(`{"kind":"dog"}`), nil }
func (*AnyPet) UnmarshalJSON([]byte) error { return nil }

func TestUnion_HasADiscriminator(t *testing.T) {
	pets := openapi.Union{Discriminator: "kind", Variants: map[string]any{"cat": Cat{}, "kitten": Cat{}, "dog": &Dog{}}}
	doc := describePost(t, func(struct {
		engine.Input
		Pet AnyPet `body:"json"`
	}) Pet {
		return nil
	}, openapi.Options{PlainNames: true, Unions: map[reflect.Type]openapi.Union{reflect.TypeFor[Pet](): pets, reflect.TypeFor[AnyPet](): pets}})
	doc.at(okSchema).is(`{'$ref':'#/components/schemas/Pet'}`)
	doc.at(bodySchema).is(`{'$ref':'#/components/schemas/AnyPet'}`)
	doc.at("components schemas Cat required").is(`['kind','friend']`)
	doc.at("components schemas CatRequest required").is(`['kind']`)
	doc.at("components schemas Pet").is(`{'oneOf':[{'$ref':'#/components/schemas/Cat'},{'$ref':'#/components/schemas/Dog'}],'discriminator':{'propertyName':'kind',
		'mapping':{'cat':'#/components/schemas/Cat','kitten':'#/components/schemas/Cat','dog':'#/components/schemas/Dog'}}}`)
	doc.at("components schemas Cat properties kind").is(`{'type':'string','description':'Its kind','enum':['cat','kitten']}`)
	doc.at("components schemas Dog").is(`{'type':'object','properties':{'kind':{'type':'string','enum':['dog']}},'required':['kind']}`)
}

type (
	identifier [16]byte
	// unixTime looks like a nullable time, and writes something else.
	unixTime struct {
		Time  time.Time
		Valid bool
	}
	unwritable struct{ inner *int }
)

func (identifier) MarshalText() ([]byte, error) {
	return []byte("00000000-0000-0000-0000-000000000000"), nil
}
func (*identifier) UnmarshalText([]byte) error    { return nil }
func (u unixTime) MarshalJSON() ([]byte, error)   { return json.Marshal(u.Time.Unix()) }
func (*unixTime) UnmarshalJSON([]byte) error      { return nil }
func (u unwritable) MarshalJSON() ([]byte, error) { return json.Marshal(*u.inner) }

func TestWellKnownTypes_RecognisedByTheirJSON(t *testing.T) {
	describePost(t, returning[struct {
		ID       identifier
		Wrapped  struct{ time.Time }
		Due      engine.Optional[identifier]
		Size     engine.Optional[int32] `validate:"min=1"`
		Present  engine.Optional[bool]  `openapi:"notnull"`
		Big      *big.Int               `openapi:"notnull"`
		Unix     unixTime
		Panics   unwritable
		Database sql.NullBool
	}]).at(okSchema + " properties").is(`{
		'ID':{'type':'string','format':'uuid'}, 'Wrapped':{'type':'string','format':'date-time'}, 'Due':{'type':['string','null'],'format':'uuid'},
		'Size':{'type':['integer','null'],'format':'int32','minimum':1}, 'Present':{'type':'boolean'}, 'Big':{'type':'integer'},
		'Unix':{}, 'Panics':{}, 'Database':{'$ref':'#/components/schemas/sql.NullBool'}}`)
}

// endless is built as the times of pgx are.
type endless struct {
	Time             time.Time
	InfinityModifier int8
	Valid            bool
}

func (e endless) MarshalJSON() ([]byte, error) {
	if !e.Valid {
		return []byte("null"), nil
	}
	return e.Time.MarshalJSON()
}

func (*endless) UnmarshalJSON([]byte) error { return nil }

func TestWellKnownTypes_InfiniteTime(t *testing.T) {
	doc := describePost(t, func(struct {
		engine.Input
		Until endless `json:"until"`
	}) (until endless) {
		return until
	})
	const want = `{'type':['string','null'],'format':'date-time','description':'An endless time is \'infinity\' or \'-infinity\'.'}`
	doc.at(okSchema).is(want)
	doc.at(bodySchema + " properties until").is(want)
}

func TestInput_RequiredUnmarshaler(t *testing.T) {
	describePost(t, func(struct {
		engine.Input
		Needed unwrapped `json:"needed" validate:"required"`
		Spare  unwrapped `json:"spare"`
	}) {
	}).at(bodySchema + " required").is(`['needed']`)
}

type unwrapped struct{ Value any }

func (u *unwrapped) UnmarshalJSON(text []byte) error { return json.Unmarshal(text, &u.Value) }

func TestInput_RefuseUnknownClosesTheBody(t *testing.T) {
	type outer struct {
		engine.Input
		Box Box `json:"box"`
	}
	type other struct {
		engine.Input
		Note string `json:"note"`
	}
	app := engine.New()
	app.Post("/open", func(other) {})
	app.Post("/closed", func(other) {}).RefuseUnknown()
	app.Post("/nested", func(outer) {}).RefuseUnknown()
	doc := describe(t, app)
	doc.at("components schemas openapi_test.other-Input").has("type properties")
	for _, name := range []string{"other-Input-Strict", "outer-Input", "Box-Input"} {
		doc.at("components schemas openapi_test." + name + " additionalProperties").is("false")
	}
	app.Post("/", func(outer, other) {}).RefuseUnknown()
	describe(t, app).at(bodySchema).is(`{'unevaluatedProperties':false,
		'allOf':[{'$ref':'#/components/schemas/openapi_test.outer-Input'},{'$ref':'#/components/schemas/openapi_test.other-Input'}]}`)
}

func TestNames_PlainNamesStayDistinct(t *testing.T) {
	type Page[T any] struct{ Items []T }
	type Problem struct{ Own bool }
	type change struct {
		engine.Input
		Account Account `json:"account"`
	}
	describePost(t, func(change) (result struct {
		Page    Page[Account]
		Problem Problem
	}) {
		return result
	}, openapi.Options{PlainNames: true}).at("components schemas").has("Account AccountInput Change PageAccount flight.Problem openapi_test.Problem")
}

type (
	nest  []nest
	level int32
)

func (level) OpenAPISchema() string       { return `{"description": "A level"}` }
func (*level) UnmarshalText([]byte) error { return nil }

func TestCustomSchema_TextTypeHasTwoSchemas(t *testing.T) {
	schemas := describePost(t, func(struct {
		engine.Input
		Level level `query:"level"`
	}) level {
		return 0
	}, openapi.Options{PlainNames: true}).at("components schemas")
	schemas.at("Level type").is(`'integer'`)
	schemas.at("LevelInput type").is(`'string'`)
}

func TestTags_IgnoredTagIsAWarning(t *testing.T) {
	for want, handler := range map[string]any{
		"the doc tag of Hidden": returning[struct {
			Hidden string `json:"-" doc:"x"`
		}],
		"the example tag of Admin": func(struct {
			engine.Input
			Name  string `json:"name"`
			Admin bool   `example:"true"`
		}) {
		},
		"the doc tag of Box": returning[struct {
			Box `doc:"x"`
		}],
		`Write it as in example:"..."`: returning[struct {
			A string `exapmle:"x"`
		}],
		`Write it as in validate:"oneof=a b"`: returning[struct {
			A string `enum:"a,b" validate:"required"`
		}],
		"of which one is not known": returning[struct {
			A string `validate:"onof=a b"`
		}],
		`has the openapi tag "depreciated"`: func(struct {
			engine.Input
			A string `query:"a" openapi:"depreciated"`
		}) {
		},
		`the example "many"`: returning[struct {
			A int `example:"many"`
		}],
		`the example "0"`: returning[struct {
			A int `example:"0" validate:"gt=0"`
		}],
		`the example "red,green"`: returning[struct {
			A []Colour `example:"red,green"`
		}],
		`the example "{}"`: returning[struct {
			A *Box `example:"{}"`
		}],
		`the example "a"`: returning[struct {
			A nest `example:"a"`
		}],
		`the example "today"`: returning[struct {
			A time.Time `example:"today"`
		}],
	} {
		for _, isStrict := range []bool{false, true} {
			app, log := engine.New(), &strings.Builder{}
			app.Config.Strict, app.Config.Logger = isStrict, app.Config.Logger.Output(log)
			app.Post("/", handler)
			openapi.Serve(app)
			err, said := app.Build(), struct{ Message string }{}
			_ = json.Unmarshal([]byte(log.String()), &said)
			if err != nil {
				said.Message = err.Error()
			}
			if (err != nil) != isStrict || !strings.Contains(said.Message, want) || !strings.HasPrefix(said.Message, "fields_test.go:") {
				t.Errorf("strict %v: got %v and the log %s, want %s", isStrict, err, log, want)
			}
		}
	}
}
