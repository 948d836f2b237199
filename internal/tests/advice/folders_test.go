package advice_test

import (
	"embed"
	"io/fs"
	"net/http"
	"os"
	"testing"
	"testing/fstest"

	"github.com/flight/flight"
)

//go:embed testdata/one-view
var oneView embed.FS

var builtSite = fstest.MapFS{"dist/app.html": {Data: []byte("app")}}

func siteFrom(files fs.FS, fallback string) declare {
	return func(app *flight.Engine) { app.Static("/", files).Fallback(fallback) }
}

// filesBeside declares a route, and files under a prefix.
func filesBeside(pattern, prefix string) declare {
	return func(app *flight.Engine) {
		app.Get(pattern, replying("route"))
		app.Static(prefix, builtSite)
	}
}

// inLayout renders a page in a layout, from views that have some layouts.
func inLayout(name string, layouts ...string) declare {
	return func(app *flight.Engine) {
		files := fstest.MapFS{"page.html": {Data: []byte("page")}}
		for _, layout := range layouts {
			files["layouts/"+layout+".html"] = &fstest.MapFile{Data: []byte(layout)}
		}
		app.Views(files).Get("/", func(c *flight.Context) error { return c.Render(http.StatusOK, "page", nil) }).Layout(name)
	}
}

func serveFolder(folder string) error {
	return newApp(func(app *flight.Engine) { app.Static("/", os.DirFS(folder)) }, true).Build()
}

var _ = addCases(map[string]adviceCase{
	"folder: missing": {
		refusal: func(t *testing.T) error { return serveFolder(t.TempDir() + "/public") },
		says:    "Correct the folder's name, or make the folder first.",
		fixed:   func(t *testing.T) error { return serveFolder(t.TempDir()) },
	},
	"folder: a fallback further in": {
		mistake: siteFrom(builtSite, "app.html"),
		says:    "Name it from the root of the file system; fs.Sub moves that.",
		followed: ways(siteFrom(builtSite, "dist/app.html"), func(app *flight.Engine) {
			dist, _ := fs.Sub(builtSite, "dist")
			siteFrom(dist, "app.html")(app)
		}),
		request: "GET /some/page", want: "200 app",
	},
	"folder: behind a wider route": {
		mistake: filesBeside("/*", "/assets"), isWarning: true,
		says: "Narrow that route, or serve them from their group with an earlier Mount(prefix, http.FileServerFS(files)).",
		followed: ways(filesBeside("/pages/*", "/assets"), func(app *flight.Engine) {
			app.Mount("/assets", http.FileServerFS(builtSite))
			app.Get("/*", replying("route"))
		}),
		request: "GET /assets/dist/app.html", want: "200 app",
	},
	"folder: behind a route as wide": {
		mistake: filesBeside("/*", "/"), isWarning: true,
		says:     "Narrow that route, or remove it.",
		followed: ways(filesBeside("/pages/*", "/"), func(app *flight.Engine) { app.Static("/", builtSite) }),
		request:  "GET /dist/app.html", want: "200 app",
	},
	"folder: nil views": {
		mistake: func(app *flight.Engine) { app.Views(nil) },
		says:    "Give an embed.FS, or os.DirFS(folder).",
		followed: ways(
			func(app *flight.Engine) { app.Views(oneView) },
			func(app *flight.Engine) { app.Views(os.DirFS("testdata/one-view")) }),
	},
	"folder: a layout without views": {
		mistake: func(app *flight.Engine) { app.Get("/", replying("wide")).Layout("wide") }, isWarning: true,
		says:     "Call Views on the route's group, or remove the call.",
		followed: ways(inLayout("wide", "wide"), handling("/", replying("wide"))),
		request:  "GET /", want: "200 wide",
	},
	"folder: a misspelt layout": {
		mistake:  inLayout("wdie", "wide"),
		says:     `Did you mean "wide"?`,
		followed: ways(inLayout("wide", "wide")),
		request:  "GET /", want: "200 wide",
	},
	"folder: a missing layout": {
		mistake:  inLayout("wide"),
		says:     "Add layouts/wide.html.",
		followed: ways(inLayout("wide", "wide")),
		request:  "GET /", want: "200 wide",
	},
})
