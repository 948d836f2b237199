package bind_test

import (
	"mime/multipart"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/internal/input/bind"
)

type address struct {
	City string `form:"city" validate:"required"`
}

// planError plans a struct that has a field of that type and tag, beside Kind and Home.
func planError(like any, tag string) error {
	_, err := bind.New(time.UTC, nil).Plan(reflect.StructOf([]reflect.StructField{
		{Name: "Kind", Type: reflect.TypeFor[string](), Tag: `form:"kind"`},
		{Name: "Home", Type: reflect.TypeFor[address]()},
		{Name: "Value", Type: reflect.TypeOf(like), Tag: reflect.StructTag(tag)},
	}))
	return err
}

func TestTags_ValidRulesAreAccepted(t *testing.T) {
	for rules, likes := range map[string][]any{
		"required":              {"", 0, time.Time{}, new(0), address{}, &address{}, &multipart.FileHeader{}, []int{}},
		"omitempty,min=1,max=5": {"", new(""), 1.5, []*multipart.FileHeader{}}, "omitnil,gt": {&time.Time{}},
		"oneof='a b' c": {""}, "oneof=1 2": {uint(0)}, "datetime=2006-01-02 15:04": {"", new("")}, "min=1s": {time.Second},
		"required,dive,required": {[]address{}, []*address{}, [2]int{}}, "dive,dive,email|url": {[][]string{}},
		"dive,keys,alpha,endkeys,gte=0": {map[string]int{}}, "unique=City": {[]address{}}, "structonly": {address{}},
		"required_if=Kind 'a b' Home.City x": {"", new(0), time.Time{}, address{}}, "required_without_all=Kind Home": {""},
		"eqfield=Kind": {""}, "necsfield=Home.City": {""}, "fieldexcludes=Kind": {""}, "skip_unless=Kind a": {""},
		"postcode_iso3166_alpha2_field=Kind": {""}, "excludesall=0x2C0x7C": {""}, "omitzero,timezone": {""}, "isdefault|uuid4": {""},
	} {
		for _, like := range likes {
			if err := planError(like, `form:"v" validate:"`+rules+`"`); err != nil {
				t.Errorf("%s on %T: %v", rules, like, err)
			}
		}
	}
}

func TestTags_BadOnesAreReported(t *testing.T) {
	for tag, want := range map[string]string{
		`form:"v" validate:"requird"`: "requird", `form:"v" validate:"min=x"`: "min=x", `form:"v" validate:"dive"`: "needs a slice",
		`form:"v" validate:"eqfield=Knd"`: "no field Knd", `form:"v" validate:"required_with=Kind Hom"`: "no field Hom",
		`form:"v" validate:"required_if=Kind"`: "pairs", `form:"v" validate:"required, min=1"`: "min=1", `form:"v" default:"x"`: "default",
		`form:"v" binding:"required"`: "validate", `qeury:"v"`: "query", `form:v`: "malformed", `form:"kind"`: "same form name",
	} {
		if err := planError(0, tag); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", tag, err, want)
		}
	}
}
