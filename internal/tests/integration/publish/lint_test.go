package publish

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// excused are the warnings that only a lie would silence: some routes cannot be called wrongly, and Conduit names no licence.
var excused = map[string]bool{"operation-4xx-response": true, "info-license": true}

func TestLint_RedoclyFindsNoError(t *testing.T) {
	t.Parallel()
	folder := nodeProject(t)
	for name, text := range documents(t) {
		write(t, filepath.Join(folder, name+".json"), text)
		var report struct {
			Totals   *struct{ Errors int }
			Problems []struct{ RuleID, Message string }
		}
		must(t, json.Unmarshal(run(t, folder, "node_modules/.bin/redocly", "lint", "--extends=recommended", "--format=json", name+".json"), &report))
		if report.Totals == nil || report.Totals.Errors > 0 {
			t.Errorf("%s has the totals %+v", name, report.Totals)
		}
		for _, problem := range report.Problems {
			if !excused[problem.RuleID] {
				t.Errorf("%s: %s: %s", name, problem.RuleID, problem.Message)
			}
		}
	}
}

func TestLint_ConduitSaysHowItsTokenIsSent(t *testing.T) {
	doc, err := openapi3.NewLoader().LoadFromData(conduitsDocument(t))
	must(t, err)
	if s := doc.Components.SecuritySchemes["Token"].Value; s.In != "header" || s.Name != "Authorization" || !strings.Contains(s.Description, "Token <token>") {
		t.Errorf("got the scheme %+v", s)
	}
	if got, _ := json.Marshal(doc.Paths.Value("/api/user").Get.Security); string(got) != `[{"Token":[]}]` {
		t.Errorf("the current user needs %s", got)
	}
}
