package openapi_test

import (
	"mime/multipart"
	"testing"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/engine"
)

func TestInput_RulesBecomeKeywords(t *testing.T) {
	type In struct {
		engine.Input
		Name   string          `json:"name" validate:"notblank,min=2,lt=10"`
		Mail   *string         `json:"mail" validate:"omitempty,email"`
		Count  *uint8          `json:"count" validate:"required,max=0x10"`
		Ratio  float64         `json:"ratio" validate:"gt=0,lte=1.5" default:"0.5"`
		Kind   string          `json:"kind" validate:"oneof=a 'b c'"`
		Tags   []string        `json:"tags" validate:"unique,max=3,dive,uuid"`
		Flags  map[string]bool `json:"flags" validate:"dive,keys,len=2,endkeys,required"`
		Either string          `json:"either" validate:"omitempty,email|url"`
		Own    string          `json:"own" validate:"own"`
		Second string          `json:"second" validate:"required_with=Own"`
		Quoted int             `json:"quoted,string" default:"7"`
		Secret string
	}
	app := engine.New()
	app.ValidationRule("own", "is bad", func(validator.FieldLevel) bool { t.Error("the user's rule has run"); return false })
	app.Post("/", func(In) {})
	describe(t, app).at("components schemas openapi_test.In-Input").is(`{'type':'object','required':['name','count','kind'],'properties':{
		'name':{'type':'string','pattern':'\\S','minLength':2,'maxLength':9}, 'mail':{'type':['string','null'],'format':'email'},
		'count':{'type':'integer','minimum':0,'maximum':16}, 'ratio':{'type':'number','format':'double','default':0.5,'exclusiveMinimum':0,'maximum':1.5},
		'kind':{'type':'string','enum':['a','b c']}, 'tags':{'type':'array','uniqueItems':true,'maxItems':3,'items':{'type':'string','format':'uuid'}},
		'flags':{'type':'object','propertyNames':{'type':'string','minLength':2,'maxLength':2},'additionalProperties':{'type':'boolean','enum':[true]}},
		'either':{'type':'string'}, 'own':{'type':'string'}, 'second':{'type':'string'}, 'quoted':{'type':'string','pattern':'^-?[0-9]+$','default':'7'}}}`)
}

func TestInput_ParametersOfHandlerAndMiddleware(t *testing.T) {
	type Tenant struct {
		engine.Input
		Name string `header:"X-Tenant" validate:"required"`
	}
	type In struct {
		engine.Input
		ID     int32           `path:"id" validate:"min=1"`
		On     []bool          `query:"on" default:"true,false"`
		Filter map[string]bool `query:"filter"`
		Token  string          `query:"token" cookie:"token" validate:"required"`
	}
	app := engine.New()
	app.Use(func(Tenant) {})
	app.Get("/@id", func(In) {})
	describe(t, app).at("paths /{id} get parameters").is(`[
		{'name':'id','in':'path','required':true,'schema':{'type':'integer','format':'int32','minimum':1}},
		{'name':'on','in':'query','schema':{'type':'array','items':{'type':'boolean'},'default':[true,false]}},
		{'name':'filter','in':'query','style':'deepObject','explode':true,'schema':{'type':'object','additionalProperties':{'type':'boolean'}}},
		{'name':'token','in':'query','schema':{'type':'string','minLength':1}},
		{'name':'X-Tenant','in':'header','required':true,'schema':{'type':'string','minLength':1}},
		{'name':'token','in':'cookie','schema':{'type':'string','minLength':1}}]`)
}

func TestInput_EachKindOfBodyHasItsOwnFields(t *testing.T) {
	type In struct {
		engine.Input
		XMLName struct{}              `xml:"order"`
		ID      string                `xml:"id,attr"`
		Lines   []string              `xml:"lines>line" validate:"min=1"`
		Photo   *multipart.FileHeader `form:"photo"`
	}
	app := engine.New()
	app.Post("/", func(In) {})
	doc := describe(t, app)
	doc.at("paths / post requestBody content").has("application/xml multipart/form-data")
	doc.at("components schemas openapi_test.In-Form properties").is(`{'photo':{'type':'string','format':'binary'}}`)
	doc.at("components schemas openapi_test.In-XML").is(`{'type':'object','xml':{'name':'order'},'required':['lines'],'properties':{
		'@id':{'type':'string','xml':{'name':'id','attribute':true}},
		'lines':{'type':'object','required':['line'],'properties':{'line':{'type':'array','minItems':1,'items':{'type':'string'}}}}}}`)
}

func TestInput_RecursiveWithRules(t *testing.T) {
	type Node struct {
		engine.Input
		Kids []Node `json:"kids" validate:"max=2,dive"`
		Tree Tree   `json:"tree" validate:"dive,max=1"`
	}
	app := engine.New()
	app.Post("/", func(Node) {})
	describe(t, app).at("components schemas openapi_test.Node-Input properties kids items").is(`{'$ref':'#/components/schemas/openapi_test.Node-Input'}`)
}
