package agreement

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

var seed = flag.Uint64("seed", 1, "the seed of the types and values")

const typeCount, valuesPerType = 300, 60

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// generate returns the input types, and a file that declares them, each with a route that answers with its input.
func generate(g *generator) (inputs []*shape, file string) {
	var routes strings.Builder
	for range typeCount {
		s := g.object(g.IntN(3), "flight.Input")
		inputs = append(inputs, s)
		fmt.Fprintf(&routes, "app.Post(\"/%s\", func(in %[1]s) %[1]s { return in })\n", s.goType)
	}
	const start = "package main\nimport (\"encoding/json\"; \"time\"; \"github.com/flight/flight\")\n"
	return inputs, start + g.source.String() + "func addRoutes(app *flight.Engine) {\n" + routes.String() + "}\n"
}

func compileServer(t *testing.T, file string) (binary string) {
	folder := t.TempDir()
	source, overlay, binary := filepath.Join(folder, "types.go"), filepath.Join(folder, "overlay.json"), filepath.Join(folder, "server.exe")
	place, err := filepath.Abs("testdata/server/types.go")
	must(t, err)
	replacements, err := json.Marshal(map[string]map[string]string{"Replace": {place: source}})
	must(t, err)
	must(t, os.WriteFile(source, []byte(file), 0o600))
	must(t, os.WriteFile(overlay, replacements, 0o600))
	build := exec.Command("go", "build", "-overlay", overlay, "-o", binary, "./testdata/server")
	build.Stderr = t.Output()
	must(t, build.Run())
	return binary
}

type server struct {
	t       *testing.T
	client  *http.Client
	schemas *jsonschema.Compiler
}

func startServer(t *testing.T, binary string) *server {
	if output, err := exec.Command(binary, "check").CombinedOutput(); err != nil {
		t.Fatalf("%v: %.3000s", err, output)
	}
	socket := filepath.Join(t.TempDir(), "s")
	process := exec.CommandContext(t.Context(), binary, "serve", "--addr", "unix:"+socket)
	must(t, process.Start())
	t.Cleanup(func() { _ = process.Wait() }) // The end of the context has killed it.
	dial := func(ctx context.Context, _, _ string) (net.Conn, error) {
		for ; ; time.Sleep(10 * time.Millisecond) {
			if conn, err := net.Dial("unix", socket); err == nil || ctx.Err() != nil {
				return conn, err
			}
		}
	}
	s := &server{t, &http.Client{Timeout: time.Minute, Transport: &http.Transport{DialContext: dial}}, jsonschema.NewCompiler()}
	_, document := s.read(s.client.Get("http://server/openapi.json"))
	s.schemas.AssertFormat()
	must(t, s.schemas.AddResource("openapi.json", s.decode(document)))
	return s
}

func (s *server) read(response *http.Response, err error) (status int, body string) {
	must(s.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(s.t, err)
	return response.StatusCode, string(text)
}

func (s *server) post(input *shape, body string) (status int, answer string) {
	return s.read(s.client.Post("http://server/"+input.goType, "application/json", strings.NewReader(body))) //nolint:bodyclose // read closes it.
}

func (s *server) decode(text string) any {
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	must(s.t, err)
	return value
}

// check validates a text by the schema at a place in an input's operation.
func (s *server) check(input *shape, place, text string) error {
	schema, err := s.schemas.Compile("openapi.json#/paths/~1" + input.goType + "/post/" + place + "/schema")
	must(s.t, err)
	return schema.Validate(s.decode(text))
}

// try returns what is wrong with the answer to a body.
func (s *server) try(input *shape, body string, isLax bool) (isTaken bool, fault error) {
	objection := s.check(input, "requestBody/content/application~1json", body)
	status, answer := s.post(input, body)
	switch {
	case status != http.StatusOK && objection == nil:
		return false, fmt.Errorf("the schema allows it, but the answer is %s", answer)
	case status != http.StatusOK:
		return false, s.check(input, fmt.Sprintf("responses/%d/content/application~1problem+json", status), answer)
	case objection != nil && !isLax:
		return true, fmt.Errorf("the server takes it, but %w", objection)
	}
	if err := s.check(input, "responses/200/content/application~1json", answer); err != nil {
		return true, fmt.Errorf("the answer %s does not fit its schema: %w", answer, err)
	}
	if _, again := s.post(input, answer); again != answer {
		return true, fmt.Errorf("the answer %s is read back as %s", answer, again)
	}
	return true, nil
}

func TestAgreement_TheSchemaAndTheServerJudgeAlike(t *testing.T) {
	g := &generator{Rand: rand.New(rand.NewPCG(*seed, 0))}
	inputs, file := generate(g)
	s := startServer(t, compileServer(t, file))
	taken := 0
	for _, input := range inputs {
		for range valuesPerType {
			b := body{generator: g}
			text := b.object(input)
			isTaken, fault := s.try(input, text, b.isLax)
			if fault != nil {
				_, declaration, _ := strings.Cut(file, "type "+input.goType+" ")
				declaration, _, _ = strings.Cut(declaration, "\n}")
				t.Errorf("%s %s}\n%s: %v", input.goType, declaration, text, fault)
				break
			}
			if isTaken {
				taken++
			}
		}
	}
	t.Logf("the server has taken %d of %d values", taken, typeCount*valuesPerType)
	if taken < typeCount*valuesPerType/10 {
		t.Error("that is too few to show anything")
	}
}
