package main

import (
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/flight/flight/engine/enginetest"
)

func TestContract_ResponsesMeetTheRealWorldSpecification(t *testing.T) {
	text, err := os.ReadFile("../../../shared/reference/realworld-openapi.yml")
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the RealWorld specification is not beside the checkout")
	}
	must(t, err)
	spec, err := openapi3.NewLoader().LoadFromData(text)
	must(t, err)
	spec.Servers = openapi3.Servers{{URL: "/api"}}
	replay(t, spec, map[int]bool{403: true, 404: true}) // it lists neither
}

func TestContract_ResponsesMeetTheirOwnDescription(t *testing.T) {
	text := newSite(t).client.Get("/openapi.json").ExpectStatus(200).Body
	spec, err := openapi3.NewLoader().LoadFromData([]byte(text))
	must(t, err)
	must(t, spec.Validate(t.Context()))
	replay(t, spec, nil)
}

// replay checks each response of the stories against a description, and that each operation succeeded once.
func replay(t *testing.T, spec *openapi3.T, unlisted map[int]bool) {
	router, err := gorillamux.NewRouter(spec)
	must(t, err)
	succeeded := map[*openapi3.Operation]bool{}
	for _, story := range stories {
		s := newSite(t)
		s.watch = func(request *http.Request, response *enginetest.Response) {
			route, params, err := router.FindRoute(request)
			must(t, err)
			succeeded[route.Operation] = succeeded[route.Operation] || response.Status < 300
			if route.Operation.Responses.Status(response.Status) == nil && !unlisted[response.Status] {
				t.Errorf("%s %s gave %d, which is not listed", request.Method, request.URL, response.Status)
			}
			err = openapi3filter.ValidateResponse(t.Context(), &openapi3filter.ResponseValidationInput{
				RequestValidationInput: &openapi3filter.RequestValidationInput{Request: request, PathParams: params, Route: route},
				Status:                 response.Status,
				Header:                 response.Header,
				Body:                   io.NopCloser(strings.NewReader(response.Body)),
			})
			if err != nil {
				t.Errorf("%s %s gave %d: %v", request.Method, request.URL, response.Status, err)
			}
		}
		story(s)
	}
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			// A resource's Update also takes PATCH, through the same route as PUT.
			if !succeeded[operation] && method != http.MethodPatch {
				t.Errorf("no story succeeds with %s %s", method, path)
			}
		}
	}
}
