package advice_test

import (
	"fmt"

	"github.com/flight/flight"
)

type (
	projectID int
	taskID    int
	apiKey    struct{ text string }
	plainKey  string
)

var _ = addCases(map[string]adviceCase{
	"a forgotten provider": {
		mistake:   func(app *flight.Engine) { app.Get("/@team", func(key plainKey) string { return string(key) }) },
		says:      `app.PathTypes(advice_test.plainKey(""))`,
		isWarning: true,
		followed: ways(
			func(app *flight.Engine) {
				app.PathTypes(plainKey(""))
				app.Get("/@team", func(key plainKey) string { return string(key) })
			},
			func(app *flight.Engine) {
				app.Provide(apiKey{"a"})
				app.Get("/@team", func(key apiKey) string { return key.text })
			}),
		request: "GET /a", want: "200 a",
	},
	"a type at the wrong parameter": {
		mistake: func(app *flight.Engine) {
			app.PathTypes(projectID(0), taskID(0))
			app.Get("/@project_id/@task_id", func(task taskID, project projectID) string { return fmt.Sprint(project, task) })
		},
		says:      "Take the path's parameters in their order, or name them with path tags in an input.",
		isWarning: true,
		followed: ways(
			func(app *flight.Engine) {
				app.PathTypes(projectID(0), taskID(0))
				app.Get("/@project_id/@task_id", func(project projectID, task taskID) string { return fmt.Sprint(project, task) })
			},
			func(app *flight.Engine) {
				type input struct {
					flight.Input
					Task    taskID    `path:"task_id"`
					Project projectID `path:"project_id"`
				}
				app.PathTypes(projectID(0), taskID(0))
				app.Get("/@project_id/@task_id", func(in input) string { return fmt.Sprint(in.Project, in.Task) })
			}),
		request: "GET /1/2", want: "200 1 2",
	},
})
