package advice_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight"
)

// declare sets an application up.
type declare = func(app *flight.Engine)

// adviceCase is a mistake, the advice for it, and the programs that result from following that advice.
type adviceCase struct {
	mistake declare
	// refusal replaces mistake where the error does not come from Build.
	refusal func(t *testing.T) error
	// says is a part of the message, with its advice.
	says string
	// isWarning says that the application starts with its mistake, unless it is strict.
	isWarning bool
	// isLevel2 says that it starts with its mistake under Config.Strict too.
	isLevel2 bool
	// followed has one application for each fix that the advice offers. Each must start without warnings.
	followed []declare
	// request, such as "GET /a/1", is sent to each of those, and must get want, such as "200 hello". A JSON body may
	// follow the path, after a space.
	request, want string
	// fixed replaces followed if refusal is set. It must return nil.
	fixed func(t *testing.T) error
}

// cases holds the cases of all files, by name.
var cases = map[string]adviceCase{}

// addCases adds cases to the table. It returns a value only so that a file can call it in "var _ = ...".
func addCases(more map[string]adviceCase) bool {
	for name, c := range more {
		if _, taken := cases[name]; taken {
			panic("two cases are named " + name)
		}
		cases[name] = c
	}
	return true
}

func ways(followed ...declare) []declare { return followed }

func newApp(setUp declare, isStrict bool) *flight.Engine {
	app := flight.New()
	app.Config.Logger = zerolog.Nop()
	if isStrict {
		app.Config.StrictLevel = 2
	}
	setUp(app)
	return app
}

func (c adviceCase) message(t *testing.T) string {
	if c.refusal != nil {
		return fmt.Sprint(c.refusal(t))
	}
	return fmt.Sprint(newApp(c.mistake, true).Build())
}

func TestAdvice_CanBeFollowed(t *testing.T) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			if got := c.message(t); c.says == "" || !strings.Contains(got, c.says) {
				t.Errorf("the message is\n%s\nand lacks\n%s", got, c.says)
			}
			if c.refusal != nil {
				if err := c.fixed(t); err != nil {
					t.Errorf("when followed: %v", err)
				}
				return
			}
			if err := newApp(c.mistake, false).Build(); (err == nil) != (c.isWarning || c.isLevel2) {
				t.Errorf("without Strict, Build returns %v", err)
			}
			levelOne := newApp(c.mistake, false)
			levelOne.Config.Strict = true
			if err := levelOne.Build(); (err == nil) != c.isLevel2 {
				t.Errorf("with Strict alone, Build returns %v", err)
			}
			c.follow(t)
		})
	}
}

func (c adviceCase) follow(t *testing.T) {
	if len(c.followed) == 0 {
		t.Error("nothing follows the advice")
	}
	for i, way := range c.followed {
		app := newApp(way, true)
		if err := app.Build(); err != nil {
			t.Errorf("way %d: %v", i+1, err)
		} else if c.request != "" {
			if got := send(app, c.request); got != c.want {
				t.Errorf("way %d: %s returns %q, want %q", i+1, c.request, got, c.want)
			}
		}
	}
}

func send(app *flight.Engine, request string) string {
	method, rest, _ := strings.Cut(request, " ")
	target, body, _ := strings.Cut(rest, " ")
	w, r := httptest.NewRecorder(), httptest.NewRequest(method, target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	app.ServeHTTP(w, r)
	return strings.TrimSpace(fmt.Sprint(w.Code, " ", w.Body))
}

func TestAdvice_EveryFixHasACase(t *testing.T) {
	var messages []string
	for _, c := range cases {
		messages = append(messages, c.message(t))
	}
	advice := adviceInSource(t)
	if len(advice) < 100 {
		t.Fatalf("only %d pieces of advice were found", len(advice))
	}
	for place, text := range advice {
		if !slices.ContainsFunc(messages, patternOf(text).MatchString) {
			t.Errorf("%s: no case gets the advice %q", place, text)
		}
	}
}

var verb = regexp.MustCompile(`%(\[\d\])?[a-zA-Z%]`)

func patternOf(format string) *regexp.Regexp {
	parts := verb.Split(format, -1)
	for i, part := range parts {
		parts[i] = strings.ReplaceAll(regexp.QuoteMeta(part), "\n", `\s+`)
	}
	return regexp.MustCompile(strings.Join(parts, "(?s:.*)"))
}

// adviceInSource returns each string literal that is the format of a call of Fix, by its source position.
func adviceInSource(t *testing.T) map[string]string {
	found, files := map[string]string{}, token.NewFileSet()
	err := filepath.WalkDir("../../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || strings.Contains(path, "flightvet") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if text, ok := fixText(node); ok {
				found[files.Position(node.End()).String()] = text
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func fixText(node ast.Node) (string, bool) {
	call, ok := node.(*ast.CallExpr)
	if !ok || len(call.Args) == 0 {
		return "", false
	}
	method, isMethod := call.Fun.(*ast.SelectorExpr)
	literal, isLiteral := call.Args[0].(*ast.BasicLit)
	if !isMethod || !isLiteral || method.Sel.Name != "Fix" {
		return "", false
	}
	text, err := strconv.Unquote(literal.Value)
	return text, err == nil
}
