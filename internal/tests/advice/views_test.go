package advice_test

import (
	"embed"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/output/view"
)

// viewFiles takes pairs of a name and a text.
func viewFiles(pairs ...string) fs.FS {
	files := fstest.MapFS{}
	for pair := range slices.Chunk(pairs, 2) {
		files[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return files
}

// renderingFrom serves the view "page" at the root.
func renderingFrom(files fs.FS) declare {
	return func(app *flight.Engine) {
		app.Views(files)
		app.Get("/", func(c *flight.Context) error { return c.Render(200, "page", struct{ ID int }{7}) })
		app.Get("/posts/@id", func() {}).Alias("alias")
	}
}

func rendering(pairs ...string) declare { return renderingFrom(viewFiles(pairs...)) }

// withValue shows a value in the view "page". The function also serves under any other names.
func withValue(name string, fn any, others ...string) declare {
	return func(app *flight.Engine) {
		rendering("page.html", "{{"+name+"}}")(app)
		for _, name := range append(others, name) {
			app.ViewValue(name, fn)
		}
	}
}

func viewCase(mistake declare, says, want string, followed ...declare) adviceCase {
	return adviceCase{mistake: mistake, says: says, followed: followed, request: "GET /", want: "200 " + want}
}

// renderOnce returns the errors that wait until a page is rendered.
func renderOnce(page, layout string, pairs ...string) func(*testing.T) error {
	return func(*testing.T) error {
		set, err := view.Parse(viewFiles(pairs...), nil, nil)
		if err != nil {
			return err
		}
		return set.Render(io.Discard, page, layout, nil, nil, nil)
	}
}

func subFolder(files fs.FS, folder string) fs.FS {
	inner, err := fs.Sub(files, folder)
	if err != nil {
		panic(err)
	}
	return inner
}

const (
	framingLayout = `[{{template "content" .}}]`
	titledLayout  = `{{template "title" .}}:{{template "content" .}}`
	titledPage    = `{{define "title"}}Hi{{end}}hello`
)

var viewsInFolder = viewFiles("views/layouts/main.html", framingLayout, "views/page.html", "hello")

var _ = addCases(map[string]adviceCase{
	"view: a folder that is not there": viewCase(renderingFrom(subFolder(viewsInFolder, "veiws")),
		"Check the name of the folder.", "[hello]", renderingFrom(subFolder(viewsInFolder, "views"))),
	"view: a layout below the root": viewCase(renderingFrom(viewsInFolder),
		"If it is a layout, move it into layouts/, at the root of the file system: fs.Sub moves that root.", "[hello]",
		rendering("layouts/main.html", framingLayout, "page.html", "hello"), renderingFrom(subFolder(viewsInFolder, "views"))),
	"view: an unknown extension": viewCase(rendering("page.htm", "hello"),
		"Their names must end in .html, .tmpl or .gohtml.", "hello",
		rendering("page.html", "hello"), rendering("page.tmpl", "hello"), rendering("page.gohtml", "hello")),
	"view: two files of one name": viewCase(rendering("page.html", "hello", "page.tmpl", "old"),
		"Rename or remove one of them.", "hello",
		rendering("page.html", "hello", "old.tmpl", "old"), rendering("page.html", "hello")),
	"view: two partials define one name": viewCase(
		rendering("page.html", `{{template "row"}}`, "partials/a.html", `{{define "row"}}a{{end}}`, "partials/b.html", `{{define "row"}}b{{end}}`),
		"Every page sees what a partial defines, so rename one of them.", "a",
		rendering("page.html", `{{template "row"}}`, "partials/a.html", `{{define "row"}}a{{end}}`, "partials/b.html", `{{define "line"}}b{{end}}`)),
	"view: an undefined template": viewCase(rendering("page.html", `{{template "row"}}`),
		`Define it, or add the file partials/row.html and include it as "partials/row".`, "a",
		rendering("page.html", `{{define "row"}}a{{end}}{{template "row"}}`),
		rendering("page.html", `{{template "partials/row"}}`, "partials/row.html", "a")),
	"view: a partial without its folder": viewCase(rendering("page.html", `{{template "row"}}`, "partials/row.html", "a"),
		`Did you mean "partials/row"?`, "a", rendering("page.html", `{{template "partials/row"}}`, "partials/row.html", "a")),
	"view: a misspelt partial": viewCase(rendering("page.html", `{{template "partials/rwo"}}`, "partials/row.html", "a"),
		`Did you mean "partials/row"?`, "a", rendering("page.html", `{{template "partials/row"}}`, "partials/row.html", "a")),
	"view: an open quote": viewCase(rendering("page.html", `<a id="{{.ID}}>`),
		"Close the tag, quote, comment, script or style left open here or in a template that it includes.", `<a id="7">`,
		rendering("page.html", `<a id="{{.ID}}">`)),
	"view: url without a target": viewCase(rendering("page.html", "{{url}}"),
		`Write {{url "alias" "id" .ID}}.`, "/posts/7", rendering("page.html", `{{url "alias" "id" .ID}}`)),
	"view: url with a value that has no name": viewCase(rendering("page.html", `{{url "alias" .ID}}`),
		`Write {{url "alias" "id" .ID}}.`, "/posts/7", rendering("page.html", `{{url "alias" "id" .ID}}`)),

	"view: a value named as a built-in": viewCase(withValue("len", func() string { return "ada" }),
		`Choose a word that templates do not have already, such as "user".`, "ada", withValue("user", func() string { return "ada" })),
	"view: a value that is no function": viewCase(withValue("user", "ada"),
		"Give a function that returns the value, and then an error if you wish.", "ada",
		withValue("user", func() string { return "ada" }), withValue("user", func() (string, error) { return "ada", nil })),
	"view: two values of one name": viewCase(withValue("user", func() string { return "ada" }, "user"),
		"Rename one of the two.", "ada", withValue("user", func() string { return "ada" }, "guest")),

	"view: a template that only another page defines": {
		refusal: renderOnce("page", "main", "layouts/main.html", titledLayout, "other.html", titledPage, "page.html", "hello"),
		says:    `Define it, or give it a default with {{block "title" .}}{{end}}.`,
		fixed: func(*testing.T) error {
			return errors.Join(
				checkReply(rendering("layouts/main.html", titledLayout, "page.html", titledPage), "GET /", "200 Hi:hello"),
				checkReply(rendering("layouts/main.html", `{{block "title" .}}{{end}}:{{template "content" .}}`,
					"other.html", titledPage, "page.html", "hello"), "GET /", "200 :hello"))
		},
	},
	"view: a misspelt page": {
		refusal: renderOnce("pgae", "", "page.html", ""), says: `Did you mean "page"?`, fixed: renderOnce("page", "", "page.html", ""),
	},
	"view: a page without a file": {
		refusal: renderOnce("contact", "", "page.html", ""),
		says:    "Add a template file of that name.",
		fixed:   renderOnce("contact", "", "page.html", "", "contact.html", ""),
	},
	"view: a layout without a file": {
		refusal: renderOnce("page", "admin", "page.html", ""),
		says:    "Add a template file of that name under layouts/.",
		fixed:   renderOnce("page", "admin", "page.html", "", "layouts/admin.html", framingLayout),
	},

	"view: static files from nil": {
		mistake:  func(app *flight.Engine) { app.Static("/assets", nil) },
		says:     "Give an embed.FS, or os.DirFS(folder).",
		followed: ways(func(app *flight.Engine) { app.Static("/assets", embeddedAssets) }, func(app *flight.Engine) { app.Static("/assets", os.DirFS(".")) }),
		request:  "GET /assets/testdata/asset.txt", want: "200 hello",
	},
})

//go:embed testdata/asset.txt
var embeddedAssets embed.FS
