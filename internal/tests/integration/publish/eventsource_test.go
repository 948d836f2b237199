package publish

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/flight/flight/internal/tests/integration/hub/cuttest"
)

// eventSourceFaults follows every cut of a scenario with npm's eventsource.
func eventSourceFaults(t *testing.T, scenario cuttest.Scenario) []string {
	t.Helper()
	folder := nodeProject(t)
	server := cuttest.NewServer(t, scenario)
	program := "import {EventSource} from 'eventsource';\nconsole.log(await " + server.Expression() + ");\n"
	write(t, filepath.Join(folder, "follow.mjs"), []byte(program))
	return server.Faults(run(t, folder, "node", "follow.mjs"))
}

func TestEventSource_CutAtEveryByte(t *testing.T) {
	for name, scenario := range cuttest.Scenarios() {
		t.Run(name, func(t *testing.T) {
			for _, fault := range eventSourceFaults(t, scenario) {
				t.Error(fault)
			}
		})
	}
}

// This shows that the test above can fail, and why a position has to be an event.
func TestEventSource_LosesEventsAfterBareID(t *testing.T) {
	faults := eventSourceFaults(t, cuttest.Scenario{Start: cuttest.AtNothing, BareID: true})
	if len(faults) == 0 || !strings.Contains(faults[0], `got ["later"]`) {
		t.Fatalf("got the faults %q, want lost events", faults)
	}
	t.Logf("%d cuts lose events, such as the %s", len(faults), faults[0])
}
