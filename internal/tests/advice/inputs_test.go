package advice_test

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/input/bind"
)

// echoing answers with the field of T that follows flight.Input.
func echoing[T any](app *flight.Engine) {
	app.Post("/", func(in T) string { return fmt.Sprint(reflect.ValueOf(in).Field(1)) })
}

// withRule adds a validation rule that takes every value.
func withRule(name string, setUp declare) declare {
	return func(app *flight.Engine) {
		app.ValidationRule(name, "is wrong", func(validator.FieldLevel) bool { return true })
		setUp(app)
	}
}

// inputCase returns a case in which every fix reads a 7, from the query or from the body.
func inputCase(mistake declare, says string, followed ...declare) adviceCase {
	return adviceCase{mistake: mistake, says: says, followed: followed, request: `POST /?n=7 {"n":7}`, want: "200 7"}
}

func inputWarning(mistake declare, says string, followed ...declare) adviceCase {
	c := inputCase(mistake, says, followed...)
	c.isWarning = true
	return c
}

// malformedTag makes its type at run time, since go vet refuses such a tag in the source.
func malformedTag(tag reflect.StructTag, says string) adviceCase {
	return adviceCase{
		refusal: func(*testing.T) error {
			_, err := bind.New(time.UTC, nil).Plan(reflect.StructOf([]reflect.StructField{{Name: "N", Type: reflect.TypeFor[int](), Tag: tag}}))
			return err
		},
		says:  says,
		fixed: func(*testing.T) error { return newApp(echoing[requiredInput], true).Build() },
	}
}

func (c adviceCase) askedBy(request, want string) adviceCase {
	c.request, c.want = request, want
	return c
}

type (
	queryInput struct {
		flight.Input
		N int `query:"n"`
	}
	jsonInput struct {
		flight.Input
		N int `json:"n"`
	}
	requiredInput struct {
		flight.Input
		N int `query:"n" validate:"required"`
	}
	defaultInput struct {
		flight.Input
		N int `query:"n" default:"7"`
	}
	evenInput struct {
		flight.Input
		N int `query:"n" validate:"even"`
	}
	hiddenPaging struct {
		N int `query:"n"`
	}
)

var _ = addCases(map[string]adviceCase{
	"input: no source": inputCase(echoing[struct {
		flight.Input
		N int
	}], "Tag its fields with path, query, header, cookie, json, xml or form.", echoing[queryInput], echoing[jsonInput]),
	"input: an unexported field": inputCase(echoing[struct {
		flight.Input
		n int `query:"n"`
	}], "Give it an upper-case first letter.", echoing[queryInput]),
	"input: a hidden embedded pointer": inputCase(echoing[struct {
		flight.Input
		*hiddenPaging
	}], "Embed it without the *.", echoing[struct {
		flight.Input
		hiddenPaging
	}]).askedBy("POST /?n=7", "200 {7}"),
	"input: one name twice": inputCase(echoing[struct {
		flight.Input
		N, M int `query:"n"`
	}], "Rename one of them.", echoing[struct {
		flight.Input
		N int `query:"n"`
		M int `query:"m"`
	}]),
	"input: a comma between tags": malformedTag(`query:"n",validate:"required"`, "Put a space between the tags, in place of the comma."),
	"input: a malformed tag":      malformedTag(`query:n validate:required`, `Write it as key:"value" key:"value".`),
	"input: another framework's tag": inputCase(echoing[struct {
		flight.Input
		N int `query:"n" binding:"required"`
	}], "Did you mean validate?", echoing[requiredInput]),
	"input: an unknown rule": inputCase(echoing[evenInput],
		"Correct the validate tag, or add the rule with app.ValidationRule.", echoing[requiredInput], withRule("even", echoing[evenInput])),
	"input: a rule without a function": inputCase(func(app *flight.Engine) { app.ValidationRule("even", "must be even", nil) },
		"Give it a function, and a plain name of its own.", withRule("even", echoing[evenInput])),
	"input: a rule with a reserved name": inputCase(withRule("dive", echoing[queryInput]),
		"Give it a function, and a plain name of its own.", withRule("even", echoing[evenInput])),
	"input: a default that does not convert": inputCase(echoing[struct {
		flight.Input
		N int `query:"n" default:"seven"`
	}], "Correct the default tag.", echoing[defaultInput]).askedBy("POST /", "200 7"),
	"input: a default for a map": inputCase(echoing[struct {
		flight.Input
		N map[string]int `query:"n" default:"7"`
	}], "Remove the default tag: only single values and slices of them can have one.", echoing[struct {
		flight.Input
		N map[string]int `query:"n"`
	}]).askedBy("POST /?n[a]=7", "200 map[a:7]"),
	"input: an xml option for output": {
		mistake: echoing[struct {
			flight.Input
			N string `xml:",innerxml"`
		}],
		says: "Use attr, chardata or a path such as a>b.",
		followed: ways(sendingHeader("Content-Type", "application/xml", echoing[struct {
			flight.Input
			N string `xml:"n,attr"`
		}]), sendingHeader("Content-Type", "application/xml", echoing[struct {
			flight.Input
			N string `xml:",chardata"`
		}]), sendingHeader("Content-Type", "application/xml", echoing[struct {
			flight.Input
			N string `xml:"a>b"`
		}])),
		request: `POST / <in n="7">7<a><b>7</b></a></in>`, want: "200 7",
	},

	"input: a type that the query cannot fill": inputCase(echoing[struct {
		flight.Input
		N any `query:"n"`
	}], "Use a string, number, bool, time or TextUnmarshaler; a pointer or slice; or a struct whose fields have query tags.",
		echoing[queryInput]),
	"input: an untagged struct in the query": inputCase(echoing[struct {
		flight.Input
		Page struct{ N int } `query:"page"`
	}], "or a struct whose fields have query tags.", echoing[struct {
		flight.Input
		Page hiddenPaging `query:"page"`
	}]).askedBy("POST /?page[n]=7", "200 {7}"),
	"input: a struct in a header": inputCase(echoing[struct {
		flight.Input
		N struct{ M int } `header:"N"`
	}], "Use a string, number, bool, time or TextUnmarshaler, or a pointer to or a slice of one.", sendingHeader("N", "7", echoing[struct {
		flight.Input
		N []int `header:"N"`
	}])).askedBy("POST /", "200 [7]"),
	"input: a slice in the path": inputCase(func(app *flight.Engine) {
		app.Post("/@n", func(struct {
			flight.Input
			N []int `path:"n"`
		}) {
		})
	}, "Use a string, number, bool, time or TextUnmarshaler, or a pointer to one.", func(app *flight.Engine) {
		type input struct {
			flight.Input
			N *int `path:"n"`
		}
		app.Post("/@n", func(in input) int { return *in.N })
	}).askedBy("POST /7", "200 7"),

	"input: a rule on an unexported field": inputWarning(echoing[struct {
		flight.Input
		N int `query:"n"`
		m int `validate:"max=9"`
	}], "Give it an upper-case first letter, or remove the tag.", echoing[struct {
		flight.Input
		N int `query:"n"`
		M int `validate:"max=9"`
	}], echoing[struct {
		flight.Input
		N int `query:"n"`
		m int
	}]),
	"input: default as an option": inputWarning(echoing[struct {
		flight.Input
		N int `query:"n,default=7"`
	}], `Move it into a tag of its own: default:"7"`, echoing[defaultInput]).askedBy("POST /", "200 7"),
	"input: required as an option": inputWarning(echoing[struct {
		flight.Input
		N int `query:"n,required"`
	}], `Move it into a tag of its own: validate:"required"`, echoing[requiredInput]),
	"input: a misspelt option": inputWarning(echoing[struct {
		flight.Input
		N int `query:"n,omitemtpy"`
	}], `Did you mean "omitempty"?`, echoing[struct {
		flight.Input
		N int `query:"n,omitempty"`
	}]),
	"input: an unknown option": inputWarning(echoing[struct {
		flight.Input
		N int `query:"n,explode"`
	}], "Remove it.", echoing[queryInput]),
	"input: a header's name with a colon": inputWarning(echoing[struct {
		flight.Input
		N int `header:"X-Count: "`
	}], "Take the spaces out of it and, for a header or a cookie, any colon, semicolon or equals sign.", sendingHeader("X-Count", "7", echoing[struct {
		flight.Input
		N int `header:"X-Count"`
	}])),
	"input: required from nowhere": inputWarning(echoing[struct {
		flight.Input
		N int `validate:"required"`
		M int `query:"m"`
	}], "Add a tag such as json or query.", echoing[requiredInput], echoing[struct {
		flight.Input
		N int `json:"n" validate:"required"`
	}]),
	"input: a rule that does not fit its type": inputWarning(echoing[struct {
		flight.Input
		N any `json:"n" validate:"max=9"`
	}], "Remove it, or give the field a type that it fits. For a rule of your own, use app.ValidationRule.",
		echoing[struct {
			flight.Input
			N any `json:"n"`
		}], echoing[struct {
			flight.Input
			N int `json:"n" validate:"max=9"`
		}], withRule("small", echoing[struct {
			flight.Input
			N any `json:"n" validate:"small"`
		}])),
})

// sendingHeader adds a header to every request, which a case's request cannot hold.
func sendingHeader(name, value string, setUp declare) declare {
	return func(app *flight.Engine) {
		app.BeforeRequest(func(c *flight.Context) { c.Request().Header.Set(name, value) })
		setUp(app)
	}
}
