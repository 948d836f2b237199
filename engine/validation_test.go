package engine_test

import (
	"testing"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/engine"
)

type guest struct {
	Email string `json:"email" form:"mail" validate:"required,email"`
}

func TestValidation_ListsEveryBadFieldUnderClientName(t *testing.T) {
	type signUp struct {
		engine.Input
		Page     int     `query:"p" validate:"min=1"`
		Password string  `json:"password" form:"pw"`
		Again    string  `json:"again" form:"pw2" validate:"eqfield=Password"`
		Guests   []guest `json:"guests" form:"g" validate:"dive"`
	}
	app := echoing[signUp]()
	post(t, app, "/", asJSON, `{"password":"a","guests":[{"email":"a@b.test"},{}]}`).
		badFields(422, "query p must be at least 1", "body again must equal password", "body guests[1].email is required")
	post(t, app, "/?p=1", asForm, `pw=a&g[0][mail]=x`).badFields(422, "body pw2 must equal pw", "body g[0].mail must be an email address")
	post(t, app, "/?p=1", asForm, `g[0][mail]=&g[4][mail]=x`).badFields(422, "body g[4].mail must be an email address")
	post(t, app, "/?p=x", asJSON, `{}`).badFields(400, "query p must be a whole number")
}

func TestValidation_ItemNumbersDoNotOutliveRequest(t *testing.T) {
	type party struct {
		engine.Input
		Guests []struct {
			Name string `json:"name" form:"name" validate:"min=2"`
		} `json:"guests" form:"guests"`
	}
	app := echoing[party]()
	for range 20 { // A pool does not always return the item that was put in.
		post(t, app, "/", asForm, `guests[7][name]=a`).badFields(422, "body guests[7].name must have at least 2 characters")
		post(t, app, "/", asForm, `guests[0][name]=a`).badFields(422, "body guests[0].name must have at least 2 characters")
		post(t, app, "/", asJSON, `{"guests":[{"name":"a"}]}`).badFields(422, "body guests[0].name must have at least 2 characters")
	}
}

func TestValidation_StructsInListsAndMapsNeedNoDive(t *testing.T) {
	type party struct {
		engine.Input
		Guests []guest           `json:"guests" validate:"max=2"`
		Tables [][]*guest        `json:"tables"`
		Roles  *map[string]guest `json:"roles"`
		Drafts []guest           `json:"drafts" validate:"-"`
	}
	app := echoing[party]()
	post(t, app, "/", asJSON, `{"tables":[null,[null]],"drafts":[{}]}`).status(200)
	post(t, app, "/", asJSON, `{"guests":[{}],"tables":[[{}]],"roles":{"host":{}}}`).
		badFields(422, "body guests[0].email is required", "body tables[0][0].email is required", "body roles.host.email is required")
}

func TestValidation_CustomRule(t *testing.T) {
	type input struct {
		engine.Input
		N int `query:"n" validate:"even"`
	}
	wantError(t, echoing[input]().Build(), "even", "ValidationRule")
	app := echoing[input]()
	app.ValidationRule("even", "must be even", func(f validator.FieldLevel) bool { return f.Field().Int()%2 == 0 })
	ask(t, app, "GET /?n=2").status(200)
	ask(t, app, "GET /?n=3").badFields(422, "query n must be even")

	app = newApp()
	app.ValidationRule("odd", "must be odd", nil)
	wantError(t, app.Build(), "odd")
}
