package compile_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/openapi"
)

type (
	projectKey struct {
		flight.Input
		ID int `path:"project" validate:"min=1"`
	}
	project struct{ id int }
	board   struct{ *project }
)

func loadProject(key projectKey) (*project, error) {
	if key.ID > 9 {
		return nil, flight.Error(http.StatusNotFound, "")
	}
	return &project{key.ID}, nil
}

func TestInput_TakenByConstructor(t *testing.T) {
	app := guardedApp()
	app.ProvideScoped(loadProject, func(p *project, _ *user) board { return board{p} })
	app.Get("/direct/@project", func(p *project, _ *user) int { return p.id })
	app.Get("/nested/@project", func(b board) int { return b.id })
	must(t, app.Build())
	for _, prefix := range []string{"GET /direct/", "GET /nested/"} {
		var got []any
		for _, id := range []string{"7", "10", "0", "x"} {
			got = append(got, send(app, prefix+id, "", "User", "1").Code, send(app, prefix+id, "").Code)
		}
		if want := "[200 401 404 401 422 401 400 401]"; fmt.Sprint(got) != want {
			t.Errorf("%s: a user and an anonymous client get %v, want %s", prefix, got, want)
		}
	}
}

func TestInput_OfConstructorIsCheckedOnEveryRoute(t *testing.T) {
	for want, setUp := range map[string]func(*flight.Engine){
		"GET /b/@id: ": func(app *flight.Engine) {
			app.ProvideScoped(loadProject, func(p *project) board { return board{p} })
			app.Get("/a/@project", func(board) {})
			app.Get("/b/@id", func(board) {})
		},
		"is read from @project, which the route lacks": func(app *flight.Engine) {
			app.ProvideScoped(loadProject)
			app.Get("/", ok).Use(func(*project) {})
		},
		"which is scoped to one request": func(app *flight.Engine) {
			app.Provide(loadProject)
			app.Get("/@project", func(*project) {})
		},
	} {
		app, _ := newApp()
		setUp(app)
		wantError(t, app.Check(), want)
	}
}

func TestInput_ProvidedIsAService(t *testing.T) {
	app, _ := newApp()
	app.Provide(projectKey{ID: 3}, loadProject)
	app.Get("/", func(p *project) int { return p.id })
	if body := send(app, "GET /", "").Body.String(); strings.TrimSpace(body) != "3" {
		t.Errorf("it answers %q", body)
	}
}

func TestInput_KindsAreDescribed(t *testing.T) {
	type change struct {
		flight.Input
		Tags []string `query:"tag,comma"`
		Rows []struct {
			Due flight.Optional[int] `json:"due" validate:"min=1"`
		} `body:"json" validate:"max=5"`
	}
	app, _ := newApp()
	app.ProvideScoped(loadProject)
	app.Patch("/@project", func(*project, change) {})
	document, err := openapi.Document(app)
	must(t, err)
	text := strings.Join(strings.Fields(string(document)), "")
	for _, want := range []string{
		`"name":"project","in":"path","required":true,"schema":{"type":"integer"`, `"name":"tag","in":"query","style":"form","explode":false`,
		`"requestBody":{"required":true`, `"maxItems":5`, `"due":{"type":["integer","null"]`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%s is not in %s", want, text)
		}
	}
}

func TestInput_FormListsBadFields(t *testing.T) {
	type signUp struct {
		Team int    `path:"team"`
		Name string `form:"name" validate:"min=3"`
		Age  int    `form:"age"`
	}
	app, _ := newApp()
	app.Post("/@team", func(form flight.Form[signUp]) string {
		return fmt.Sprint(form.Value, len(form.Errors), form.Message("name"))
	}).BodyLimit(30)
	for request, want := range map[[2]string]string{
		{"1", "name=ann&age=3"}:          "200 {1 ann 3} 0",
		{"1", "name=a&age=x"}:            "200 {1 a 0} 2must have at least 3 characters",
		{"x", "name=a"}:                  "400",
		{"1", strings.Repeat("a=b", 20)}: "413",
	} {
		got := send(app, "POST /"+request[0], request[1], "Content-Type", "application/x-www-form-urlencoded")
		if !strings.HasPrefix(fmt.Sprint(got.Code, " ", got.Body), want) {
			t.Errorf("%v returns %d %s", request, got.Code, got.Body)
		}
	}
	app, _ = newApp()
	app.Post("/", func(flight.Form[signUp]) {})
	wantError(t, app.Check(), "is read from @team, which the route lacks")
}
