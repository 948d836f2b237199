package console

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Route is one line of the route listing. With --json, its Details are printed instead.
type Route struct {
	Methods, Middleware                    []string
	Pattern, Alias, Handler, Source, Guard string
	Details                                any
}

// MarshalJSON writes the details.
func (r Route) MarshalJSON() ([]byte, error) { return json.Marshal(r.Details) }

func (r Route) methods() string { return cmp.Or(strings.Join(r.Methods, "|"), "ANY") }

// routes lists the valid routes even if there are start-up errors, and then fails with those.
func (s *session) routes(args []string) error {
	_, asJSON, err := parseListing(args, 0)
	if err != nil {
		return err
	}
	routes := append([]Route{}, s.Routes()...)
	if asJSON {
		return cmp.Or(s.out.json(routes), s.Check())
	}
	rows := [][]cell{{{"METHODS", bold}, {"PATTERN", bold}, {"ALIAS", bold}, {"HANDLER", bold}, {"MIDDLEWARE", bold}, {"SOURCE", bold}}}
	for _, r := range routes {
		rows = append(rows, []cell{
			{r.methods(), green}, {r.Pattern, cyan}, {cmp.Or(r.Alias, "-"), plain}, {r.Handler, plain},
			{cmp.Or(strings.Join(r.Middleware, ", "), "-"), plain}, {r.Source, dim},
		})
	}
	if slices.ContainsFunc(routes, func(r Route) bool { return r.Guard != "" }) {
		const column = 2
		rows[0] = slices.Insert(rows[0], column, cell{"GUARD", bold})
		for i, r := range routes {
			rows[i+1] = slices.Insert(rows[i+1], column, cell{cmp.Or(r.Guard, "-"), plain})
		}
	}
	s.out.table(rows)
	return s.Check()
}

func (s *session) check(args []string) error {
	_, asJSON, err := parseListing(args, 0)
	if err != nil {
		return err
	}
	mistakes, warnings := s.Check(), []string(nil)
	if s.Warnings != nil {
		warnings = textsOf(s.Warnings())
	}
	if !asJSON {
		s.printCheck(mistakes == nil, warnings)
		return mistakes
	}
	found := map[string][]string{"errors": textsOf(mistakes)}
	if len(warnings) > 0 {
		found["warnings"] = warnings
	}
	if err := s.out.json(found); err != nil || mistakes == nil {
		return err
	}
	return errReported
}

func (s *session) printCheck(isSound bool, warnings []string) {
	for _, warning := range warnings {
		s.out.line(s.out.paint(yellow, "warning:") + " " + warning)
	}
	if !isSound {
		return
	}
	summary := s.out.paint(green, "No errors") + " in " + count(len(s.Routes()), "route")
	if len(warnings) > 0 {
		summary += ", but " + count(len(warnings), "warning") + ", which Config.StrictLevel = 2 would refuse"
	}
	s.out.line(summary + ".")
}

func textsOf(joined error) []string {
	texts := []string{}
	for _, err := range diag.Split(joined) {
		texts = append(texts, err.Error())
	}
	return texts
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
