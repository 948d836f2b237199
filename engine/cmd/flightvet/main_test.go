package main

import (
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

// flightvet is the built command. The tests run it rather than analysistest, which cannot
// expect a finding in another package than the one that reports it.
var flightvet string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "flightvet")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	flightvet = filepath.Join(folder, "flightvet.exe")
	// Without a stamp, a commit does not cost go vet its cache.
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-o", flightvet).CombinedOutput(); err != nil {
		log.Panicf("%v: %s", err, out)
	}
	m.Run()
}

func runCommand(t *testing.T, name string, args ...string) (output string, code int) {
	t.Helper()
	out, err := exec.Command(name, args...).CombinedOutput()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return string(out), exit.ExitCode()
	} else if err != nil {
		t.Fatal(err)
	}
	return string(out), 0
}

// testdata lists the packages, which no wildcard of the go command matches.
func testdata(t *testing.T) (packages []string) {
	t.Helper()
	folders, err := os.ReadDir("testdata")
	if err != nil {
		t.Fatal(err)
	}
	for _, folder := range folders {
		packages = append(packages, "./testdata/"+folder.Name())
	}
	return packages
}

var (
	wantComment = regexp.MustCompile("// want `(.*)`")
	findingText = regexp.MustCompile(`(?m)^.*?(testdata.\w+.\w+\.go:\d+):\d+: (.*(?:\n +.*)*)`)
)

// wanted returns the expressions in testdata's comments, by file and line.
func wanted(t *testing.T) map[string]string {
	t.Helper()
	wants := map[string]string{}
	err := filepath.WalkDir("testdata", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(path)
		for i, line := range strings.Split(string(text), "\n") {
			if want := wantComment.FindStringSubmatch(line); want != nil {
				wants[fmt.Sprint(path, ":", i+1)] = want[1]
			}
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return wants
}

func expectFindings(t *testing.T, output string) {
	t.Helper()
	wants := wanted(t)
	for _, found := range findingText.FindAllStringSubmatch(output, -1) {
		place, message := found[1], found[2]
		if want, ok := wants[place]; !ok || !regexp.MustCompile(want).MatchString(message) {
			t.Errorf("%s: got %q, want %q", place, message, want)
		}
		delete(wants, place)
	}
	for place, want := range wants {
		t.Errorf("%s: got nothing, want %q", place, want)
	}
	if t.Failed() {
		t.Log(output)
	}
}

func TestFlightvet_ItFindsEachMistakeOnceAndNothingElse(t *testing.T) {
	output, code := runCommand(t, flightvet, testdata(t)...)
	expectFindings(t, output)
	if code != 3 {
		t.Errorf("the exit code is %d", code)
	}
}

func TestFlightvet_GoVetFindsTheSame(t *testing.T) {
	output, code := runCommand(t, "go", append([]string{"vet", "-vettool=" + flightvet}, testdata(t)...)...)
	expectFindings(t, output)
	if code == 0 {
		t.Error("the exit code is 0")
	}
}

func TestFlightvet_SoundProgramsPass(t *testing.T) {
	packages := []string{"./testdata/sound", "./testdata/forum", flightPath + "/examples/tenants"}
	for _, command := range [][]string{
		append([]string{flightvet}, packages...),
		append([]string{"go", "vet", "-vettool=" + flightvet}, packages...),
		{"go", "run", "./testdata/sound"},
	} {
		if output, code := runCommand(t, command[0], command[1:]...); output != "" || code != 0 {
			t.Errorf("%s exits with %d:\n%s", command, code, output)
		}
	}
}

// A new method that makes a group or a route would be taken for one that returns its receiver.
func TestFlightvet_EveryMethodOfTheFrameworkIsModelled(t *testing.T) {
	makesNothing := regexp.MustCompile(`^(Use|Where|Default|Persist|Host|Scheme|Extensions|Suffix|BodyLimit|Timeout|Layout|` +
		`Security|Hide|Underscored|MapError|AliasPrefix|Views|CORS|BeforeAction|AfterAction|Only|Except|Alias|Param|Action|Map|` +
		`PathTypes|Public|RequireGuard|RefuseUnknown|ViewValue|Tags|Deprecated|Scopes|Responds|Errors|SharedParam|SniffContentType)$`)
	for _, receiver := range []reflect.Type{reflect.TypeFor[*engine.Router](), reflect.TypeFor[*engine.Resource]()} {
		for method := range receiver.Methods() {
			c := call{Type: receiver.Elem().Name(), Name: method.Name}
			if method.Type.NumOut() > 0 && c.declares() == makesNothing.MatchString(c.Name) {
				t.Errorf("%s.%s must be in makesNothing if it is an option, or in call.declares if it makes a route or a group", c.Type, c.Name)
			}
		}
	}
}
