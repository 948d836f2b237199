package publish

import (
	"database/sql"
	"encoding/json"
	"math/big"
	"mime/multipart"
	"net"
	"time"

	gofrs "github.com/gofrs/uuid/v5"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/oapi-codegen/nullable"
	"github.com/oapi-codegen/runtime/types"
	"github.com/shopspring/decimal"

	"github.com/flight/flight/engine"
)

// Usual holds the types of other libraries that need no help.
type Usual struct {
	Google      uuid.UUID                    `json:"google"`
	GoogleNull  uuid.NullUUID                `json:"googleNull"`
	Gofrs       gofrs.UUID                   `json:"gofrs"`
	GofrsNull   gofrs.NullUUID               `json:"gofrsNull"`
	Decimal     decimal.Decimal              `json:"decimal"`
	DecimalNull decimal.NullDecimal          `json:"decimalNull"`
	Nullable    nullable.Nullable[string]    `json:"nullable"`
	NullableID  nullable.Nullable[uuid.UUID] `json:"nullableId,omitempty"`
	Date        types.Date                   `json:"date"`
	PgText      pgtype.Text                  `json:"pgText"`
	PgInt       pgtype.Int8                  `json:"pgInt"`
	PgUUID      pgtype.UUID                  `json:"pgUuid"`
	PgTime      pgtype.Timestamptz           `json:"pgTime"`
	PgDate      pgtype.Date                  `json:"pgDate"`
	PgBool      pgtype.Bool                  `json:"pgBool"`
	PgNumeric   pgtype.Numeric               `json:"pgNumeric"`
	SQLString   sql.NullString               `json:"sqlString"`
	SQLTime     sql.NullTime                 `json:"sqlTime"`
	SQLInt      sql.Null[int64]              `json:"sqlInt"`
	Optional    engine.Optional[int32]       `json:"optional"`
}

type (
	UsualBody struct {
		engine.Input
		Usual
	}
	UsualQuery struct {
		engine.Input
		ID      gofrs.UUID            `path:"id"`
		Owners  []uuid.UUID           `query:"owner,comma"`
		Least   decimal.Decimal       `query:"least" validate:"gte=0"`
		Day     types.Date            `query:"day"`
		Name    sql.NullString        `query:"name"`
		Done    engine.Optional[bool] `query:"done"`
		Wait    time.Duration         `query:"wait" default:"5s"`
		Key     uuid.UUID             `header:"Idempotency-Key" validate:"required"`
		Langs   []string              `header:"X-Languages"`
		Session string                `cookie:"session" openapi:"deprecated"`
		Range   struct {
			From int `query:"from"`
			To   int `query:"to"`
		} `query:"range"`
	}
)

type (
	Pet interface{ isPet() }
	Cat struct {
		Kind  string `json:"kind"`
		Lives uint8  `json:"lives" validate:"max=9"`
	}
	Dog struct {
		Kind    string `json:"kind"`
		Friends []Pet  `json:"friends,omitempty"`
	}
	// AnyPet lets a request hold a Pet.
	AnyPet   struct{ Pet Pet }
	Adoption struct {
		engine.Input
		Pet    AnyPet  `json:"pet" validate:"required"`
		Second *AnyPet `json:"second"`
	}
)

func (Cat) isPet() {}
func (Dog) isPet() {}

func (p *AnyPet) UnmarshalJSON(text []byte) error {
	var cat Cat
	if err := json.Unmarshal(text, &cat); err != nil || cat.Kind == "cat" {
		p.Pet = cat
		return err
	}
	p.Pet = Dog{Kind: "dog"}
	return nil
}

// Point states a schema that replaces that of its Go type.
type Point [2]float64

func (Point) OpenAPISchema() string {
	return `{"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2, "examples": [[52.5, 13.4]]}`
}

type (
	Folder struct {
		Name     string   `json:"name" validate:"required"`
		Parent   *Folder  `json:"parent"`
		Children []Folder `json:"children"`
	}
	NewFolder struct {
		engine.Input
		Root Folder `json:"root"`
	}
	Tree           map[string]Tree
	Pair[K, V any] struct {
		Key   K `json:"key"`
		Value V `json:"value"`
	}
	Odd struct {
		ID       int64                 `json:"id,string"`
		Flag     *bool                 `json:"flag,string"`
		Size     *string               `json:"size" validate:"omitnil,oneof=s m l" doc:"May be unknown" example:"m"`
		Level    int                   `json:"level" validate:"oneof=0 1 2"`
		State    *State                `json:"state" doc:"Null before it is planned"`
		Password string                `json:"password,omitempty" openapi:"writeonly,format=password"`
		Old      []string              `json:"old" openapi:"deprecated" example:"a,b"`
		Tree     Tree                  `json:"tree"`
		ByID     map[int][]*Month      `json:"byId"`
		Pairs    []Pair[string, Point] `json:"pairs"`
		Address  net.IP                `json:"address,omitempty"`
		Bytes    []byte                `json:"bytes"`
		Big      *big.Int              `json:"big"`
		Raw      json.RawMessage       `json:"raw"`
		Any      any                   `json:"any"`
		Inline   struct {
			Mail string `json:"mail" validate:"omitempty,email"`
		} `json:"inline"`
	}
	OddBody struct {
		engine.Input
		Odd    Odd               `json:"odd"`
		Mood   string            `json:"mood" validate:"omitempty,oneof=good bad"`
		Code   string            `json:"code" validate:"omitempty,len=4"`
		Labels map[string]string `json:"labels" validate:"max=5,dive,keys,alpha,endkeys,max=10"`
	}
	Signature struct {
		Name string `json:"name" form:"name"`
	}
	Letter struct {
		engine.Input
		To    string    `json:"to" xml:"to,attr" form:"to" validate:"required"`
		Lines []string  `json:"lines" xml:"body>line" form:"lines,comma"`
		Sign  Signature `json:"sign" form:"sign"`
	}
	Note struct {
		engine.Input
		Lang string `xml:"lang,attr"`
		Text string `xml:",chardata"`
	}
	Album struct {
		engine.Input
		Photos []*multipart.FileHeader `form:"photos" validate:"min=1"`
		Place  struct {
			City string `json:"city"`
		} `form:"place"`
	}
	Version struct {
		engine.Input
		Version int `json:"version" validate:"required"`
	}
	Signed struct {
		engine.Input
		Signature string `header:"Authorization" validate:"required"`
	}
	Failure struct {
		Reason string `json:"reason"`
	}
)
