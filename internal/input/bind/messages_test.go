package bind

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/flight/flight/internal/input/tags"
)

// The validator has no list of its rules but in its source, so an upgrade that adds one fails here.
func TestMessages_CoverEveryBuiltInRule(t *testing.T) {
	folder, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/go-playground/validator/v10").Output()
	if err != nil {
		t.Fatal(err)
	}
	source, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(folder)), "baked_in.go"))
	if err != nil {
		t.Fatal(err)
	}
	names := regexp.MustCompile(`(?m)^\t\t"(\w+)":`).FindAllStringSubmatch(string(source), -1)
	if len(names) < 150 {
		t.Fatalf("only %d rules were found", len(names))
	}
	for _, name := range names {
		message := messageFor(tags.ParseRule(name[1]+"=a b"), reflect.String)
		if strings.HasPrefix(message, "breaks") || strings.HasSuffix(message, " ") {
			t.Errorf("%s: %q", name[1], message)
		}
	}
}
