package hub

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const dependent = `package main

import (
	"github.com/redis/go-redis/v9"
	"github.com/flight/flight/stream"
	"github.com/flight/flight/stream/redishub"
)

func main() { stream.WithBackend(redishub.New(redis.NewClient(&redis.Options{}), "events")) }
`

// A dependent ignores a replace, so a requirement of Flight in redishub's go.mod would keep it from installing.
// The test installs the last commit. Other modules come from the machine's cache, and go to one of its own.
func TestInstall_RedishubInstallsFromAGitURL(t *testing.T) {
	repository, err := exec.Command("git", "rev-parse", "--show-toplevel").Output()
	if err != nil {
		t.Skipf("this is no git checkout: %v", err)
	}
	t.Parallel()
	const module = "github.com/flight/flight"
	folder := t.TempDir()
	goCommand := func(environment []string, arguments ...string) string {
		command := exec.CommandContext(t.Context(), "go", arguments...)
		command.Dir, command.Env = folder, append(os.Environ(), environment...)
		out, err := command.CombinedOutput()
		if err != nil {
			t.Fatalf("go %v: %v\n%s", arguments, err, out)
		}
		return strings.TrimSpace(string(out))
	}
	cache, proxy, _ := strings.Cut(goCommand(nil, "env", "GOMODCACHE", "GOPROXY"), "\n")
	environment := []string{
		"GOWORK=off", "GOPRIVATE=" + module, "GOSUMDB=off", "GOFLAGS=-modcacherw", "GOMODCACHE=" + t.TempDir(),
		"GOPROXY=file://" + filepath.Join(cache, "cache", "download") + "," + proxy,
		"GIT_CONFIG_COUNT=1", "GIT_CONFIG_VALUE_0=https://" + module,
		"GIT_CONFIG_KEY_0=url.file://" + strings.TrimSpace(string(repository)) + ".insteadOf",
	}
	must(t, os.WriteFile(filepath.Join(folder, "main.go"), []byte(dependent), 0o600))
	goCommand(environment, "mod", "init", "dependent")
	goCommand(environment, "get", module+"/stream/redishub@HEAD", module+"@HEAD")
	goCommand(environment, "list", "-deps", ".") // it finds every package, and saves compiling them anew
}
