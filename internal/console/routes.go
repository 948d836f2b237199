package console

import (
	"cmp"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/diag"
)

// Route is a route as people are shown it. Programs get its Details.
type Route struct {
	Methods, Middleware             []string
	Pattern, Alias, Handler, Source string
	Details                         any
}

// MarshalJSON writes the details.
func (r Route) MarshalJSON() ([]byte, error) { return json.Marshal(r.Details) }

func (r Route) methods() string { return cmp.Or(strings.Join(r.Methods, "|"), "ANY") }

// routes lists what is sound even beside start-up errors, which then fail the command.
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
	s.out.table(rows)
	return s.Check()
}

func (s *session) check(args []string) error {
	_, asJSON, err := parseListing(args, 0)
	if err != nil {
		return err
	}
	mistakes := s.Check()
	if !asJSON {
		if mistakes == nil {
			s.out.line(s.out.paint(green, "No errors") + " in " + count(len(s.Routes()), "route") + ".")
		}
		return mistakes
	}
	texts := []string{}
	for _, mistake := range diag.Split(mistakes) {
		texts = append(texts, mistake.Error())
	}
	if err := s.out.json(map[string][]string{"errors": texts}); err != nil || mistakes == nil {
		return err
	}
	return errSaid
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
