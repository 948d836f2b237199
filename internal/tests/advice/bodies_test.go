package advice_test

import (
	"encoding/json"
	"encoding/xml"

	"github.com/flight/flight"
)

type (
	// SelfReading is embedded, and so exported.
	SelfReading struct {
		N int `json:"n"`
	}
	ownXMLInput struct {
		flight.Input
		N int `xml:"n"`
	}
)

func (s *SelfReading) UnmarshalJSON(text []byte) error                 { return json.Unmarshal(text, &s.N) }
func (*ownXMLInput) UnmarshalXML(*xml.Decoder, xml.StartElement) error { return nil }

type wholeInput struct {
	flight.Input
	Body struct {
		N int `json:"n"`
	} `body:"json"`
}

func wholeCase(mistake declare, says string) adviceCase {
	return inputCase(mistake, says, echoing[wholeInput]).askedBy(`POST / {"n":7}`, "200 {7}")
}

var _ = addCases(map[string]adviceCase{
	"input: an embedded UnmarshalJSON": inputWarning(echoing[struct {
		flight.Input
		SelfReading
	}], "Give the input one of its own, or make that type a named field.", echoing[struct {
		flight.Input
		N SelfReading `json:"n"`
	}]).askedBy(`POST / {"n":7}`, "200 {7}"),
	"input: UnmarshalXML": inputWarning(echoing[ownXMLInput], "Remove it, or decode c.Body() yourself.", echoing[struct {
		flight.Input
		N int `xml:"n" query:"n"`
	}]).askedBy("POST /?n=7", "200 7"),
	"input: a Form of a pointer": {
		mistake: posting[flight.Form[*jsonInput]], says: "Give flight.Form a struct with tags, without a *.", followed: ways(posting[flight.Form[jsonInput]]),
	},
	"input: two whole bodies": wholeCase(echoing[struct {
		flight.Input
		A, B any `body:"json"`
	}], "Remove one of the body tags."),
	"input: a member beside the whole body": wholeCase(echoing[struct {
		flight.Input
		Body any `body:"json"`
		N    int `json:"n"`
	}], "Move it into the type of Body."),
	"input: a body of another format": {
		mistake: posting[struct {
			flight.Input
			Body string `body:"text"`
			N    int    `query:"n"`
		}],
		says: `Write body:"json".`, isWarning: true, followed: ways(posting[wholeInput]),
	},
})
