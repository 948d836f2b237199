package advice_test

import (
	"reflect"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

func describedWith(options ...openapi.Options) declare {
	return func(app *flight.Engine) { openapi.Serve(app, options...) }
}

// describedScheme describes an application that provides a *pantry, and has one way to authenticate.
func describedScheme(name string, scheme openapi.Scheme) declare {
	return func(app *flight.Engine) {
		stocking(showPantry, newPantry)(app)
		openapi.Serve(app, openapi.Options{Security: map[string]openapi.Scheme{name: scheme}})
	}
}

func schemeCase(mistake openapi.Scheme, says string, followed ...openapi.Scheme) adviceCase {
	c := adviceCase{mistake: describedScheme("token", mistake), says: says}
	for _, scheme := range followed {
		c.followed = append(c.followed, describedScheme("token", scheme))
	}
	return c
}

func securedBy(name string, setUp declare) declare {
	return func(app *flight.Engine) {
		app.Get("/secret", func() {}).Security(name)
		setUp(app)
	}
}

func describedResult[T any](app *flight.Engine) {
	app.Get("/", func() (result T) { return result })
	openapi.Serve(app)
}

func keySchemeIn(place string) openapi.Scheme {
	return openapi.Scheme{Type: "apiKey", In: place, Name: "key"}
}

func schemeRequiredBy[T any]() openapi.Scheme {
	return openapi.Scheme{Type: "http", Scheme: "bearer", RequiredBy: reflect.TypeFor[T]()}
}

var (
	bearerScheme = openapi.Scheme{Type: "http", Scheme: "bearer"}
	basicScheme  = openapi.Scheme{Type: "http", Scheme: "basic"}
)

var _ = addCases(map[string]adviceCase{
	"openapi: two Options": {
		mistake:  describedWith(openapi.Options{Title: "Shop"}, openapi.Options{Version: "2"}),
		says:     "Put them into one.",
		followed: ways(describedWith(openapi.Options{Title: "Shop", Version: "2"})),
	},
	"openapi: a function as the ErrorBody": {
		mistake:  describedWith(openapi.Options{ErrorBody: func() stockSetting { return stockSetting{} }}),
		says:     "Give a value of the type that OnError sends.",
		followed: ways(describedWith(openapi.Options{ErrorBody: stockSetting{}})),
	},
	"openapi: an unknown option in a tag": {
		mistake: describedResult[struct {
			Days []string `openapi:"nonnull,format"`
		}],
		says: "Its options are notnull, format=NAME, deprecated, readonly and writeonly.",
		followed: ways(describedResult[struct {
			Days []string `openapi:"notnull,format=date"`
		}]),
	},
	"openapi: a scheme's name with a space": {
		mistake:  describedScheme("my token", bearerScheme),
		says:     "Use ASCII letters, digits, dots, dashes and underscores.",
		followed: ways(describedScheme("My_token-1.0", bearerScheme)),
	},
	"openapi: an unknown Type": schemeCase(openapi.Scheme{Type: "bearer"},
		`Use "http" with a Scheme such as "bearer", or "apiKey" with a Name and an In.`, bearerScheme, keySchemeIn("header")),
	"openapi: http with a Name": schemeCase(openapi.Scheme{Type: "http", In: "header", Name: "Authorization"},
		`Give it a Scheme such as "bearer" or "basic", and no In or Name.`, bearerScheme, basicScheme),
	"openapi: apiKey without an In": schemeCase(keySchemeIn(""),
		`Give it a Name, an In of "header", "query" or "cookie", and no Scheme.`, keySchemeIn("header"), keySchemeIn("query"), keySchemeIn("cookie")),
	"openapi: a BearerFormat for basic": schemeCase(openapi.Scheme{Type: "http", Scheme: "basic", BearerFormat: "JWT"}, "Remove it.", basicScheme),
	"openapi: a service without its star": schemeCase(schemeRequiredBy[pantry](),
		"name the type as handlers take it, with its * if it has one.", schemeRequiredBy[*pantry]()),
	"openapi: a service that is not provided": {
		mistake: describedScheme("token", schemeRequiredBy[*kitchen]()),
		says:    "Provide it, or",
		followed: ways(func(app *flight.Engine) {
			app.ProvideScoped(newKitchen)
			describedScheme("token", schemeRequiredBy[*kitchen]())(app)
		}),
	},
	"openapi: a misspelt scheme": {
		mistake:  securedBy("tokne", describedScheme("token", bearerScheme)),
		says:     `Did you mean "token"?`,
		followed: ways(securedBy("token", describedScheme("token", bearerScheme))),
	},
	"openapi: an unknown scheme": {
		mistake:  securedBy("token", describedWith()),
		says:     "Add it to openapi.Options.Security.",
		followed: ways(securedBy("token", describedScheme("token", bearerScheme))),
	},
})
