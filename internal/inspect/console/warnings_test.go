package console

import (
	"errors"
	"strings"
	"testing"
)

func TestWarnings_CheckPrintsWarningsAndRoutesPrintsGuards(t *testing.T) {
	app := App{
		Check: func() error { return nil }, Warnings: func() error { return errors.New("risky") },
		Routes: func() []Route { return []Route{{Pattern: "/a", Guard: "*main.User"}, {Pattern: "/b"}} },
	}
	for line, want := range map[string]string{
		"check":        "warning: risky No errors in 2 routes, but 1 warning,",
		"check --json": `"errors": [], "warnings": [ "risky" ]`,
		"routes":       "PATTERN GUARD ALIAS HANDLER MIDDLEWARE SOURCE ANY /a *main.User",
	} {
		var out strings.Builder
		code := Run(app, strings.Fields("shop "+line), &out, &out)
		if code != 0 || !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
			t.Errorf("%s gives %d and %s", line, code, out.String())
		}
	}
}
