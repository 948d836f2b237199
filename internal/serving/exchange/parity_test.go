package exchange_test

import (
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/flight/flight"
)

// Generated handlers run under bare net/http and under the engine. Clients must see the same, but for
// the differences that the doc comment of engine.Response lists. Method script.documented is that list.

const likenessHoldLimit = 16 << 10

// An op is one thing that a handler does.
type op struct {
	name string
	n    int
}

type script struct {
	call
	ops []op
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func generateScript(random *rand.Rand) script {
	s := script{call: call{protocol: pick(random, protocols...), method: pick(random, "GET", "GET", "HEAD", "POST", "POST")}}
	maybe := func(oneIn int, o op) {
		if random.IntN(oneIn) == 0 {
			s.ops = append(s.ops, o)
		}
	}
	if s.method == "POST" {
		s.body, s.chunked = strings.Repeat("b", pick(random, 1, 5000, 300_000)), random.IntN(3) == 0
		s.expects = s.protocol != "HTTP/1.0" && random.IntN(2) == 0
		if s.protocol == "HTTP/1.0" || random.IntN(2) == 0 { // Closing over an unread body is a reset, under net/http too.
			s.ops = append(s.ops, op{"read", 0})
		}
	}
	maybe(5, op{"status", 103})
	maybe(2, op{"type", 0})
	maybe(5, op{"declare trailer", 0})
	maybe(8, op{"trailer", 6})
	start, size := len(s.ops), 0
	maybe(2, op{"status", pick(random, 200, 201, 204, 304, 404)})
	for range random.IntN(5) {
		o := pick(random, op{"write", 0}, op{"write", 1}, op{"write", 700}, op{"write", 3000}, op{"write", 20_000}, op{"file", 5000},
			op{"flush", 0}, op{"flush", 0}, op{"header", 0}, op{"status", pick(random, 103, 202, 500)})
		s.ops = append(s.ops, o)
		if o.isOutput() {
			size += o.n
		}
	}
	maybe(4, pick(random, op{"trailer", 7}, op{"trailer", 7}, op{"undeclared trailer", 0}))
	if random.IntN(2) == 0 {
		s.ops = slices.Insert(s.ops, start, op{"length", max(0, size+pick(random, 0, 0, 0, -1, 1, -900, 900))})
	}
	maybe(12, op{"abort", 0})
	return s
}

func (o op) isOutput() bool { return o.name == "write" || o.name == "file" }

const page = "<html>"

func content(size int) string { return (page + strings.Repeat(".", size))[:size] }

func (o op) run(w http.ResponseWriter, r *http.Request, file string) {
	switch o.name {
	case "read":
		n, err := io.Copy(io.Discard, r.Body)
		w.Header().Set("X-Read", fmt.Sprint(n, err))
	case "status":
		w.WriteHeader(o.n)
	case "type":
		w.Header().Set("Content-Type", "text/csv")
	case "length":
		w.Header().Set("Content-Length", strconv.Itoa(o.n))
	case "header":
		w.Header().Set("X-Late", "1")
	case "declare trailer":
		w.Header().Set("Trailer", "X-Sum")
	case "trailer":
		w.Header().Set("X-Sum", strconv.Itoa(o.n))
	case "undeclared trailer":
		w.Header().Set(http.TrailerPrefix+"X-Sum", "8")
	case "write":
		_, _ = io.WriteString(w, content(o.n))
	case "file":
		if f, err := os.Open(file); err == nil {
			defer f.Close()
			_, _ = io.CopyN(w, f, int64(o.n))
		}
	case "flush":
		_ = http.NewResponseController(w).Flush()
	case "abort":
		panic(http.ErrAbortHandler)
	}
}

// held returns how many ops run before the flush, and the status. A response without a body is never flushed.
func (s script) held() (count, status int) {
	size, declared := 0, -1
	for i, o := range s.ops {
		switch {
		case o.name == "status" && o.n >= 200 && status == 0:
			status = o.n
		case o.name == "length":
			declared = o.n
		}
		isBodiless := s.method == "HEAD" || status == 204 || status == 304 || declared == 0 && size == 0
		if o.isOutput() {
			size += o.n
		}
		if o.name == "flush" || o.name == "file" && !isBodiless || size > likenessHoldLimit {
			if status == 0 {
				status = 200
			}
			if !isBodiless {
				return i, status
			}
		}
	}
	return len(s.ops), max(status, 200)
}

// documented returns the script that does under net/http what this one must do under the engine,
// or says that the request must fail.
func (s script) documented() (same script, mustFail bool) {
	count, status := s.held()
	size, heldSize, declared := 0, 0, -1
	var headers, output []op
	hasBegun := false // From then on, net/http takes a declared trailer for nothing else.
	for i, o := range s.ops {
		hasBegun = hasBegun || o.isOutput() || o.name == "flush" || o.name == "status" && o.n >= 200
		if o.isOutput() {
			size += o.n
			if i < count {
				heldSize += o.n
			}
		}
		switch {
		case o.name == "length":
			declared = o.n
		case i >= count, o.isOutput(), o.name == "abort", o.name == "trailer" && hasBegun && slices.Contains(s.ops, op{"declare trailer", 0}):
			output = append(output, o)
		case o.name != "status" && o.name != "flush": // While it is held, a header counts even if it is set late.
			headers = append(headers, o)
		}
	}
	if declared >= heldSize && status != 204 && status != 304 { // Else the length is corrected.
		headers, mustFail = append(headers, op{"length", declared}), s.method != "HEAD" && declared != size
	}
	same.call, same.ops = s.call, slices.Concat(headers, []op{{"status", status}}, output)
	return same, mustFail || slices.Contains(s.ops, op{"abort", 0})
}

// summary is what must be alike. The length is left out, since the engine knows it more often.
func (a answer) summary() string {
	isContinue := func(status int) bool { return status == http.StatusContinue }
	return fmt.Sprintf("%d, path %q, continue %t, late %q, read %q, sum %q or %q, %d bytes %.20q, error %v",
		a.status, a.header.Get("X-Path"), slices.ContainsFunc(a.informational, isContinue), a.header.Get("X-Late"), a.header.Get("X-Read"),
		a.header.Get("X-Sum"), a.trailer.Get("X-Sum"), len(a.body), a.body, a.err)
}

func TestWriter_BehavesAsThatOfNetHTTP(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(file, []byte(content(5000)), 0o600))
	random, scripts := rand.New(rand.NewPCG(11, 1)), []script{}
	for i := range 1500 {
		s := generateScript(random)
		s.target = pick(random, "/stripped", "/stripped", "/kept", "/wrapped", "/route") + generatePath(random) + "?" + strconv.Itoa(i)
		scripts = append(scripts, s)
	}
	running := func(opsOf func(script) []op) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			i, _ := strconv.Atoi(r.URL.RawQuery)
			w.Header().Set("X-Path", r.URL.EscapedPath()+" "+url.QueryEscape(r.URL.Path))
			for _, o := range opsOf(scripts[i]) {
				o.run(w, r, file)
			}
		})
	}
	bare := serveBare(t, onServeMux(running(func(s script) []op { same, _ := s.documented(); return same.ops })))
	app, _ := newApp()
	app.Config.HoldLimit = likenessHoldLimit
	place(app, running(func(s script) []op { return s.ops }))
	ours := serve(t, app)
	for _, s := range scripts {
		if fault := s.compare(t, bare, ours); fault != "" {
			t.Errorf("%s %s, %d bytes, expects %t, chunked %t, %v:\n%s", s.method, s.protocol, len(s.body), s.expects, s.chunked, s.ops, fault)
		}
	}
}

func generatePath(random *rand.Rand) (path string) {
	for range 1 + random.IntN(3) {
		path += "/" + pick(random, "a", "a%2Bb", "a+b", "a%2Fb", "x%3Bv=1", "1%2C2,3", "a%3Ab:c", "%c3%a9", "%41", "a%20b", "100%25", "@me")
	}
	return path + pick(random, "", "", "/")
}

// place and onServeMux put a handler under the same prefixes.
func place(app *flight.Engine, handler http.Handler) {
	app.Mount("/stripped", handler)
	app.Mount("/kept", handler).KeepPrefix()
	app.Mount("/wrapped", handler).Use(func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { next.ServeHTTP(w, r.WithContext(r.Context())) })
	})
	app.Group("/route", nil).SniffContentType().Route("/*", handler.ServeHTTP)
}

func onServeMux(handler http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/stripped/", http.StripPrefix("/stripped", handler))
	mux.Handle("/wrapped/", http.StripPrefix("/wrapped", handler))
	mux.Handle("/", handler)
	return mux
}

func (s script) compare(t *testing.T, bare, ours *site) (fault string) {
	got := ours.do(t.Context(), s.call)
	if got.hangs {
		return "it hangs"
	}
	if _, mustFail := s.documented(); mustFail {
		if got.err == nil && got.header.Get("Content-Type") != "application/problem+json" {
			return "it looks whole: " + got.summary()
		}
		return ""
	}
	want := bare.do(t.Context(), s.call)
	switch length := got.header.Get("Content-Length"); {
	case got.summary() != want.summary():
		return "got  " + got.summary() + "\nwant " + want.summary()
	case got.closes && !want.closes:
		return "the connection is not kept"
	case want.body != "" && got.header.Get("Content-Type") != want.header.Get("Content-Type"):
		return fmt.Sprintf("the type is %q, want %q", got.header.Get("Content-Type"), want.header.Get("Content-Type"))
	case want.header.Get("Content-Length") != "" && length != want.header.Get("Content-Length") && s.method != "HEAD":
		return fmt.Sprintf("the length is %q, want %q", length, want.header.Get("Content-Length"))
	case s.method == "HEAD" && length == "0" && want.header.Get("Content-Length") != "0":
		return "HEAD has an invented length"
	case slices.Contains(got.informational, 103) != s.hints():
		return fmt.Sprint("the informational statuses are ", got.informational)
	}
	return ""
}

// hints reports whether a 103 comes before the final status is fixed.
func (s script) hints() bool {
	size := 0
	for _, o := range s.ops {
		if o.isOutput() {
			size += o.n
		}
		if o.name == "status" || o.name == "flush" || size > likenessHoldLimit {
			return o == op{"status", 103}
		}
		if count, _ := s.held(); o.name == "file" && count < len(s.ops) {
			return false
		}
	}
	return false
}

func serveBare(t *testing.T, handler http.Handler) *site { return serveBareOn(t, handler, listen(t)) }

func serveBareOn(t *testing.T, handler http.Handler, listener net.Listener) *site {
	server := &http.Server{Handler: handler, Protocols: new(http.Protocols), ErrorLog: log.New(io.Discard, "", 0)}
	server.Protocols.SetHTTP1(true)
	server.Protocols.SetUnencryptedHTTP2(true)
	go func() { _ = server.Serve(listener) }()
	return newSite(t, listener, server.Close)
}
