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

// lesson is a mistake, the advice for it, and what a reader makes of that advice.
type lesson struct {
	mistake declare
	// refusal stands in for mistake where the error does not come from Build.
	refusal func(t *testing.T) error
	// says is a part of the message, with its advice.
	says string
	// isWarning says that the application starts with its mistake, unless it is strict.
	isWarning bool
	// isLevel2 says that it starts with its mistake under Config.Strict too.
	isLevel2 bool
	// followed has one application for each way out that the advice names. Each must start, and be strict.
	followed []declare
	// request, such as "GET /a/1", then gets want, such as "200 hello". Its body may follow after a space, as JSON.
	request, want string
	// mended stands in for followed, with refusal.
	mended func(t *testing.T) error
}

// lessons are added by each file, under names.
var lessons = map[string]lesson{}

func teach(more map[string]lesson) bool {
	for name, l := range more {
		if _, taken := lessons[name]; taken {
			panic("two lessons are named " + name)
		}
		lessons[name] = l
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

func (l lesson) message(t *testing.T) string {
	if l.refusal != nil {
		return fmt.Sprint(l.refusal(t))
	}
	return fmt.Sprint(newApp(l.mistake, true).Build())
}

func TestAdviceCanBeFollowed(t *testing.T) {
	for name, l := range lessons {
		t.Run(name, func(t *testing.T) {
			if got := l.message(t); l.says == "" || !strings.Contains(got, l.says) {
				t.Errorf("the message is\n%s\nand lacks\n%s", got, l.says)
			}
			if l.refusal != nil {
				if err := l.mended(t); err != nil {
					t.Errorf("when followed: %v", err)
				}
				return
			}
			if err := newApp(l.mistake, false).Build(); (err == nil) != (l.isWarning || l.isLevel2) {
				t.Errorf("without Strict, Build gives %v", err)
			}
			released := newApp(l.mistake, false)
			released.Config.Strict = true
			if err := released.Build(); (err == nil) != l.isLevel2 {
				t.Errorf("with Strict alone, Build gives %v", err)
			}
			l.follow(t)
		})
	}
}

func (l lesson) follow(t *testing.T) {
	if len(l.followed) == 0 {
		t.Error("nothing follows the advice")
	}
	for i, way := range l.followed {
		app := newApp(way, true)
		if err := app.Build(); err != nil {
			t.Errorf("way %d: %v", i+1, err)
		} else if l.request != "" {
			if got := send(app, l.request); got != l.want {
				t.Errorf("way %d: %s gives %q, want %q", i+1, l.request, got, l.want)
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

func TestEveryAdviceHasALesson(t *testing.T) {
	var messages []string
	for _, l := range lessons {
		messages = append(messages, l.message(t))
	}
	advice := adviceInSource(t)
	if len(advice) < 100 {
		t.Fatalf("only %d pieces of advice were found", len(advice))
	}
	for place, text := range advice {
		if !slices.ContainsFunc(messages, patternOf(text).MatchString) {
			t.Errorf("%s: no lesson gets the advice %q", place, text)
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

// adviceInSource gives, by its place, each text that is written in a call of Fix.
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
