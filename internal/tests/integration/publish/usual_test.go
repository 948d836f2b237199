package publish

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// outline returns a schema's types and format, as in "string|null uuid".
func outline(s *openapi3.SchemaRef) string {
	return strings.TrimSpace(strings.Join(s.Value.Type.Slice(), "|") + " " + s.Value.Format)
}

const anID = `"0b0e7d6e-52c1-4f0b-9d55-2c1a7c3f9a10"`

var usual = []struct{ member, input, result, sample string }{
	{"google", "string uuid", "string uuid", anID},
	{"googleNull", "string|null uuid", "string|null uuid", anID},
	{"gofrs", "string uuid", "string uuid", anID},
	{"gofrsNull", "string|null uuid", "string|null uuid", anID},
	{"decimal", "string decimal", "string decimal", `"1.5"`},
	{"decimalNull", "string|null decimal", "string|null decimal", `"1.5"`},
	{"nullable", "string|null", "string|null", `"a"`},
	{"nullableId", "string|null uuid", "string|null uuid", anID},
	{"date", "string date", "string date", `"2025-03-01"`},
	{"pgText", "string|null", "string|null", `"a"`},
	{"pgInt", "integer|null int64", "integer|null int64", `7`},
	{"pgBool", "boolean|null", "boolean|null", `true`},
	{"pgUuid", "string|null uuid", "string|null uuid", anID},
	{"pgTime", "string|null date-time", "string|null date-time", `"2025-03-01T10:00:00Z"`},
	{"pgDate", "string|null date", "string|null date", `"2025-03-01"`},
	{"pgNumeric", "", "", `1.5`}, // a number, or a string such as "NaN"
	{"sqlString", "string|null", "object", `"a"`},
	{"sqlTime", "string|null date-time", "object", `"2025-03-01T10:00:00Z"`},
	{"sqlInt", "integer|null int64", "object", `7`},
	{"optional", "integer|null int32", "integer|null int32", `7`},
}

func TestUsual_UsualTypesNeedNoHelp(t *testing.T) {
	doc, err := openapi3.NewLoader().LoadFromData(documentOf(t, awkward(true)))
	must(t, err)
	inputs, results := doc.Components.Schemas["UsualBody"].Value.Properties, doc.Components.Schemas["Usual"].Value.Properties
	for _, want := range usual {
		if input, result := outline(inputs[want.member]), outline(results[want.member]); input != want.input || result != want.result {
			t.Errorf("%s is %q as an input and %q as a result, want %q and %q", want.member, input, result, want.input, want.result)
		}
	}
	parameters := doc.Paths.Value("/shapes/usual/{id}").Get.Parameters
	for place, want := range map[string]string{
		"path id": "string uuid", "query least": "string decimal", "query day": "string date",
		"query name": "string", "query done": "boolean", "header Idempotency-Key": "string uuid",
	} {
		in, name, _ := strings.Cut(place, " ")
		if got := outline(parameters.GetByInAndName(in, name).Schema); got != want {
			t.Errorf("%s is %q, want %q", place, got, want)
		}
	}
}

func TestUsual_UsualTypesBehaveAsDescribed(t *testing.T) {
	client := newClient(t, awkward(true))
	for _, want := range usual {
		samples := []string{want.sample}
		if strings.Contains(want.input, "null") {
			samples = append(samples, "null")
		}
		for _, sample := range samples {
			var echo map[string]json.RawMessage
			client.PostJSON("/shapes/usual", `{"`+want.member+`": `+sample+`}`).ExpectStatus(200).Decode(&echo)
			if got := string(echo[want.member]); want.result != "object" && got != sample {
				t.Errorf("%s: sent %s, got %s", want.member, sample, got)
			}
		}
	}
}
