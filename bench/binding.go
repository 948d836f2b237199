package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/flight/flight"
)

const (
	goodPost = `{"title":"A first post","author":"ann@example.com","stars":4,"tags":["go","web"]}`
	badPost  = `{"title":"A first post","author":"ann","stars":4,"tags":["go","web"]}`
)

type flightPost struct {
	flight.Input
	Title  string   `json:"title" validate:"required,max=200"`
	Author string   `json:"author" validate:"required,contains=@"`
	Stars  int      `json:"stars" validate:"min=1,max=5"`
	Tags   []string `json:"tags" validate:"max=10"`
}

type ginPost struct {
	Title  string   `json:"title" binding:"required,max=200"`
	Author string   `json:"author" binding:"required,contains=@"`
	Stars  int      `json:"stars" binding:"min=1,max=5"`
	Tags   []string `json:"tags" binding:"max=10"`
}

func flightBinding() http.Handler {
	app := flight.New()
	app.Post("/posts", func(*flightPost) error { return nil })
	return built(app)
}

func ginBinding() http.Handler {
	app := newGin()
	app.POST("/posts", func(c *gin.Context) {
		if err := c.ShouldBindJSON(new(ginPost)); err != nil {
			c.Status(http.StatusUnprocessableEntity)
		}
	})
	return app
}

// rereadable is a body that the next request can use again.
type rereadable struct{ strings.Reader }

func (*rereadable) Close() error { return nil }

func post(body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, "/posts", strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	return r
}

func posting(name string, build func() http.Handler) (contender, error) {
	for body, want := range map[string]int{goodPost: http.StatusOK, badPost: http.StatusUnprocessableEntity} {
		w := httptest.NewRecorder()
		build().ServeHTTP(w, post(body))
		if w.Code != want {
			return contender{}, fmt.Errorf("%s answers %s with %d", name, body, w.Code)
		}
	}
	return contender{name, func() func() worker {
		handler := build()
		return func() worker {
			w, r, body := &sink{http.Header{}}, post(goodPost), new(rereadable)
			return func() int {
				const batch = 100
				for range batch {
					body.Reset(goodPost)
					r.Body = body
					handler.ServeHTTP(w, r)
				}
				return batch
			}
		}
	}}, nil
}

func (r report) binding() error {
	r.pairHeading("Input")
	return r.compareSides(comparison{"Bind and validate a small JSON body", []side{
		func(table) (contender, error) { return posting("flight", flightBinding) },
		func(table) (contender, error) { return posting("gin", ginBinding) },
	}}, table{})
}
