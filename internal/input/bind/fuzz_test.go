package bind_test

import (
	"database/sql"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight"
)

type fuzzedRow struct {
	Name  flight.Optional[string]      `json:"name" form:"name" xml:"name,attr" validate:"max=9"`
	At    flight.Optional[time.Time]   `json:"at" form:"at" xml:"at"`
	Took  sql.Null[time.Duration]      `json:"took" form:"took" xml:"took"`
	Price *big.Rat                     `json:"price" form:"price" xml:"price" validate:"omitnil,gt=0"`
	IDs   []*int                       `json:"ids" form:"ids,comma" xml:"ids>id"`
	Sizes []int                        `json:"sizes" form:"sizes"`
	Notes []flight.Optional[string]    `json:"notes" form:"notes"`
	Inner flight.Optional[[]fuzzedRow] `json:"inner" form:"inner" xml:"inner"`
}

type (
	fuzzedWhole struct {
		flight.Input
		Rows map[string][]fuzzedRow `body:"json" validate:"max=9"`
	}
	fuzzedMembers struct {
		flight.Input
		fuzzedRow
		*Filter
		Part *Contact `form:"part"`
	}
)

func FuzzShapes(f *testing.F) {
	f.Add(uint8(0), uint8(0), `{"k":[{"name":null,"at":"2025-03-01 10:00:00+02","took":"PT1H","price":1e3,"ids":[null,1.0E1],"inner":[[]]}]}`)
	f.Add(uint8(1), uint8(1), "name=&at=20250301T080000Z&ids=1,,2&sizes=&notes=a&sizes=1&notes=&inner[0][price]=1.5&part=%7B%22email%22%3A%22a%22%7D")
	f.Add(uint8(2), uint8(2), `<a name="b"><took>1.02:00:00</took><ids><id>1</id><id/></ids><inner><at/></inner></a>`)
	f.Add(uint8(1), uint8(3), parts("name=\"part\"; filename=\"b\"\nContent-Type: application/json\n\n{}", "name=\"inner\"\n\n[{\"took\":{\"V\":1,\"Valid\":true}}]"))
	f.Add(uint8(3), uint8(0), `{"admin":true,"Email":"A","devices":[{"trusted":true,"name":"n"}]}`)

	app := newApp()
	app.Post("/0", func(fuzzedWhole) {}).RefuseUnknown()
	app.Post("/1", func(fuzzedMembers) {}).RefuseUnknown()
	app.Post("/2", func(fuzzedMembers) {})
	app.Post("/3", func(in signIn) {
		if in.Admin || in.Tenant != "" || len(in.Devices) > 0 && in.Devices[0].Trusted {
			panic("an untagged field was filled")
		}
	})
	f.Fuzz(func(t *testing.T, route, kind uint8, body string) {
		got := send(t, app, "/"+string('0'+route%4), []string{jsonType, formType, xmlType, partType}[kind%4], body)
		if got != "200" && (!strings.HasPrefix(got, "4") || len(got) <= len("400")) {
			t.Fatalf("got %q, which is neither a success nor a cause", got)
		}
	})
}
