package view_test

import (
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/output/view"
)

type texts map[string]string

func (t texts) files() fs.FS {
	files := fstest.MapFS{}
	for name, text := range t {
		files[name] = &fstest.MapFile{Data: []byte(text)}
	}
	return files
}

func parse(t *testing.T, files texts, funcs template.FuncMap) *view.Set {
	t.Helper()
	set, err := view.Parse(files.files(), funcs, nil)
	if err != nil {
		t.Fatal(err)
	}
	return set
}

func link(target string, params map[string]any) (string, error) {
	return fmt.Sprint("/", target, "/", params["id"]), nil
}

// mistakes checks that err is exactly the errors that start as wanted.
func mistakes(t *testing.T, err error, want ...string) {
	t.Helper()
	got := diag.Split(err)
	ok := len(got) == len(want)
	for _, prefix := range want {
		ok = ok && slices.ContainsFunc(got, func(err error) bool { return strings.HasPrefix(err.Error(), prefix) })
	}
	if !ok {
		t.Errorf("got %v\nwant %q", err, want)
	}
}

var site = texts{
	"layouts/main.html":   `<title>{{block "title" .}}Site{{end}}</title>{{template "content" .}}`,
	"layouts/box.tmpl":    `[{{block "content" .}}none{{end}}]`,
	"layouts/strict.html": `{{template "title" .}}`,
	"partials/b.html":     `<b>{{.}}</b>{{define "shared"}}S{{end}}`,
	"partials/js.html":    `if (a<b) f({{.}})`,
	"plain.html":          `{{.}}`,
	"users/show.gohtml":   `{{define "title"}}User {{.}}{{end}}{{template "partials/b" .}}{{template "shared"}}`,
	"defined.html":        "{{define \"content\"}}C{{end}}\n{{define \"title\"}}{{end}}",
	"whole.html":          `<p>{{block "content" .}}W{{end}}</p>`,
	"title.html":          `{{define "title"}}T{{end}}x`,
	"script.html":         `<script>{{template "partials/js.html" .}}</script>`,
	"link.html":           `<a href="{{url "user" "id" .}}">`,
	"tree.html":           `{{define "n"}}{{if .}}({{template "n" slice . 1}}){{end}}{{end}}{{template "n" .}}`,
	"empty.html":          ``,
	"bom.html":            "\xef\xbb\xbfé",
	"le.html":             "\xff\xfe\xe9\x00",
	"be.html":             "\xfe\xff\x00\xe9",
	".draft.html":         `{{`, ".git/a.html": `{{`, "notes.txt": `{{`,
}

func TestRender_PagesInLayouts(t *testing.T) {
	set := parse(t, site, nil)
	for _, c := range [][3]string{
		{"users/show", "main", "<title>User &lt;</title><b>&lt;</b>S"}, {"plain", "main", "<title>Site</title>&lt;"},
		{"plain.html", "box.tmpl", "[&lt;]"}, {"plain", "", "&lt;"}, {"partials/b", "main", "<b>&lt;</b>"},
		{"defined", "main", "<title></title>C"}, {"defined", "", "C"}, {"whole", "", "<p>W</p>"}, {"whole", "box", "[W]"},
		{"title", "main", "<title>T</title>x"}, {"title", "strict", "T"}, {"empty", "", ""}, {"empty", "box", "[]"},
		{"script", "", `<script>if (a<b) f("\u003c")</script>`}, {"link", "", `<a href="/user/%3c">`}, {"tree", "", "()"},
		{"bom", "", "é"}, {"le", "", "é"}, {"be", "", "é"},
	} {
		var out strings.Builder
		if err := set.Render(&out, c[0], c[1], "<", link, nil); err != nil || out.String() != c[2] {
			t.Errorf("%q: got %q, %v", c, out.String(), err)
		}
	}
	if !slices.Equal(set.Layouts(), []string{"box", "main", "strict"}) || !set.HasLayout("main") || set.HasLayout("plain") || set.HasLayout("") {
		t.Errorf("got %q", set.Layouts())
	}
}

func TestRender_FailureExplainsAndWritesNothing(t *testing.T) {
	set := parse(t, site, nil)
	for _, c := range [][3]string{
		{"user/show", "", `Did you mean "users/show"?`}, {"plain", "mian", `Did you mean "main"?`},
		{"plain.tmpl", "", `Did you mean "plain"?`}, {"layouts/main", "", "there is no view"},
		{"plain", "strict", `layouts/strict.html:1: template "title" is defined neither`},
		{"link", "main", "no routes"}, {"tree", "main", "tree.html:1"}, {"partials/js", "", "partials/js.html:1"},
	} {
		var out strings.Builder
		if err := set.Render(&out, c[0], c[1], 5, nil, nil); err == nil || !strings.Contains(err.Error(), c[2]) || out.Len() != 0 {
			t.Errorf("%q: got %q, %v", c, out.String(), err)
		}
	}
}

func TestRender_FailureKeepsCauseAndLeavesNoState(t *testing.T) {
	set := parse(t, site, nil)
	var out strings.Builder
	for range 10 {
		out.Reset()
		failed := set.Render(&out, "link", "", 1, func(string, map[string]any) (string, error) { return "", io.EOF }, nil)
		err := set.Render(&out, "link", "", 2, link, nil)
		if !errors.Is(failed, io.EOF) || err != nil || out.String() != `<a href="/user/2">` {
			t.Fatalf("got %v, then %q, %v", failed, out.String(), err)
		}
	}
}

func TestURL_EachRenderUsesItsOwnFunc(t *testing.T) {
	set := parse(t, site, nil)
	var renders sync.WaitGroup
	for i := range 8 {
		renders.Go(func() {
			own := func(string, map[string]any) (string, error) { return fmt.Sprint(i), nil }
			for range 50 {
				var out strings.Builder
				if err := set.Render(&out, "link", "box", 0, own, nil); err != nil || out.String() != fmt.Sprintf(`[<a href="%d">]`, i) {
					t.Errorf("%d: got %q, %v", i, out.String(), err)
				}
			}
		})
	}
	renders.Wait()
}

func TestURL_BadNames(t *testing.T) {
	set := parse(t, texts{"a.html": `{{url "a" "id" 1 . 2}}`}, nil)
	for name, want := range map[any]string{5: "must be a string", "id": "given twice"} {
		if err := set.Render(io.Discard, "a", "", name, link, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestParse_RunsNothing(t *testing.T) {
	runs := 0
	set := parse(t, texts{"a.html": `{{count}}`, "layouts/l.html": `{{count}}{{template "content"}}`}, template.FuncMap{"count": func() int { runs++; return runs }})
	var out strings.Builder
	if err := set.Render(&out, "a", "l", nil, nil, nil); err != nil || out.String() != "12" {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestParse_ReportsEachMistakeOnceWithLocation(t *testing.T) {
	_, err := view.Parse(texts{
		"layouts/a.html":     `{{template "content" .}}`,
		"layouts/b.html":     "\n{{template \"nowhere\"}}{{template \"content\" .}}",
		"layouts/open.html":  "{{template \"content\" .}}\n<script>\n",
		"partials/bad.html":  "{{define \"inBad\"}}{{end}}\n{{if}}",
		"partials/href.html": "\n\n<a href=\"{{if .}}/a?{{else}}/b/{{end}}{{.}}\">",
		"partials/lone.html": "\n<a href=\"",
		"partials/x.html":    `{{define "twice"}}{{end}}`,
		"partials/y.html":    `{{define "twice"}}{{end}}`,
		"uses.html":          `{{template "partials/bad"}}{{template "inBad"}}{{template "partials/href" .}}{{define "mine"}}{{end}}`,
		"users/func.html":    "\n{{nope}}",
		"users/100%d.html":   "\n{{end}}",
		"leak.html":          "\n\n{{template \"mine\"}}",
		"self.html":          `{{template "content"}}`,
		"branch.html":        "\n{{if .}}<a href=\"{{end}}",
		"html.html":          "<p>\n<a b\"c>\n\n\n</p>",
		"same.html":          "",
		"same.tmpl":          "",
	}.files(), nil, nil)
	mistakes(t, err, `layouts/b.html:2: template "nowhere" is not defined`, "layouts/open.html:2: ends in", "partials/bad.html:2: missing value",
		"partials/href.html:3: {{.}} appears in an ambiguous", "partials/lone.html:2: ends in", `partials/y.html:1: template "twice" is also`,
		`users/func.html:2: function "nope"`, "users/100%d.html:2: unexpected {{end}}", `leak.html:3: template "mine" is not defined`, "self.html:1: the page includes itself",
		"branch.html:2: {{if}} branches", "html.html:2: ", "same.tmpl:1: same.html has the same name")
}

func TestParse_EscapingOfBlockInLayout(t *testing.T) {
	_, err := view.Parse(texts{
		"layouts/a.html": `<a href="{{block "href" .}}{{end}}">{{template "content" .}}</a>`,
		"a.html":         "\n{{define \"href\"}}{{if .}}/a?{{else}}/b/{{end}}{{.}}{{end}}",
	}.files(), nil, nil)
	mistakes(t, err, "a.html:2: {{.}} appears in an ambiguous")
}

func TestParse_ChecksEveryURLCall(t *testing.T) {
	text := strings.Join([]string{
		`{{url "ok" "id" 1}}{{. | url "ok" "id"}}{{url .}}{{"ok" | url}}`,
		`{{url "ok" "id"}}`, `{{. | url "ok"}}`, `{{print url}}`, `{{"piped" | url}}`,
		`{{define "d"}}{{range .}}{{else}}{{with $u := print (url "deep")}}{{end}}{{end}}{{end}}`,
		`{{template "d" url "argument"}}`,
	}, "\n")
	_, err := view.Parse(texts{"a.html": text}.files(), nil, func(target string) error {
		if target != "ok" {
			return io.EOF
		}
		return nil
	})
	mistakes(t, err, `a.html:2: url "ok" has an odd`, `a.html:3: url "ok" has an odd`, "a.html:4: url needs a target",
		`a.html:5: url "piped": EOF`, `a.html:6: url "deep": EOF`, `a.html:7: url "argument": EOF`)
}

func TestParse_BadFunctions(t *testing.T) {
	funcs := template.FuncMap{"five": 5, "none": nil, "a-b": strings.ToUpper, "void": func() {}, "url": strings.ToUpper, "unset": (func() int)(nil)}
	var want []string
	for name := range funcs {
		want = append(want, fmt.Sprintf("template function %q: ", name))
	}
	_, err := view.Parse(texts{"a.html": `{{five}}{{void}}`}.files(), funcs, nil)
	mistakes(t, err, want...)
}

func TestParse_NoTemplates(t *testing.T) {
	for want, files := range map[string]fs.FS{
		"there are no templates": texts{"a.txt": ""}.files(), "the file system of the views is nil": nil,
		"cannot read the views": os.DirFS(filepath.Join(t.TempDir(), "none")),
	} {
		_, err := view.Parse(files, nil, nil)
		mistakes(t, err, want)
	}
}
