package publish

import (
	"encoding/json"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	_ "github.com/oapi-codegen/runtime" // generated clients are built in this module, and import it

	"github.com/flight/flight/engine/enginetest"
)

// transcript is what the tour of either client prints.
const transcript = `created 3: Water open high 1.5
kept the date: Water well 2025
cleared the date: Water well true
filtered: [done open] by state=open,done
month: 2025 3
uploaded: note.txt hello A note
refused: 422 [0].title
missing: 404 no such task
`

func liveURL(t *testing.T) string {
	t.Helper()
	app := awkward(true)
	enginetest.New(t, app)
	server := httptest.NewServer(app)
	t.Cleanup(server.Close)
	return server.URL
}

func expectTranscript(t *testing.T, got []byte) {
	t.Helper()
	if string(got) != transcript {
		t.Errorf("got\n%s\nwant\n%s", got, transcript)
	}
}

func TestClients_GoClientWorks(t *testing.T) {
	t.Parallel()
	generator, err := exec.LookPath(os.Getenv("OAPI_CODEGEN"))
	if err != nil {
		t.Skip("OAPI_CODEGEN does not name oapi-codegen v2.9, which .ci/run installs")
	}
	tour, err := filepath.Abs("testdata/go")
	must(t, err)
	// An overlay keeps generated code out of the checkout, at paths that the build cache knows again.
	folder, generated, packages := t.TempDir(), map[string]string{}, []string{}
	for name, text := range documents(t) {
		write(t, filepath.Join(folder, name, "openapi.json"), text)
		write(t, filepath.Join(folder, name, "oapi-codegen.yaml"), read(t, "testdata/go/oapi-codegen.yaml"))
		run(t, filepath.Join(folder, name), generator, "-config", "oapi-codegen.yaml", "openapi.json")
		generated[filepath.Join(tour, name, "client.go")], packages = filepath.Join(folder, name, "api/client.go"), append(packages, "./"+name)
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": generated})
	must(t, err)
	write(t, filepath.Join(folder, "overlay.json"), overlay)
	flag := "-overlay=" + filepath.Join(folder, "overlay.json")
	run(t, tour, "go", append([]string{"build", flag}, packages...)...)
	expectTranscript(t, run(t, tour, "go", "run", flag, ".", liveURL(t)))
}

func TestClients_TypeScriptClientWorks(t *testing.T) {
	t.Parallel()
	folder := nodeProject(t)
	must(t, os.CopyFS(folder, os.DirFS("testdata/typescript")))
	for name, text := range documents(t) {
		write(t, filepath.Join(folder, name+".json"), text)
		run(t, folder, "node", "generate.mjs", name+".json", name+".ts")
	}
	run(t, folder, "node_modules/.bin/tsc")
	expectTranscript(t, run(t, folder, "node", "--input-type=module", "-e", `import { tour } from "./tour.js"; await tour(process.argv[1])`, liveURL(t)))
}

func TestClients_ToursHaveNoCasts(t *testing.T) {
	for path, cast := range map[string]string{
		"testdata/go/tour.go":         `\.\(|\bapi\.[A-Z]\w*\([^,]*\)`,
		"testdata/typescript/tour.ts": `\b(as|any)\b|@ts-(ignore|nocheck)|[\w)\]]![^=]`,
	} {
		if found := regexp.MustCompile(cast).Find(read(t, path)); found != nil {
			t.Errorf("%s has %q", path, found)
		}
	}
}
