package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Member is a member that the application has added to a problem. Its value is encoded already.
type Member struct {
	Name string
	JSON []byte
}

// Text returns the value for a page, which shows a string without its quotes.
func (m Member) Text() string {
	var text *string
	if err := json.Unmarshal(m.JSON, &text); err != nil || text == nil {
		return string(m.JSON)
	}
	return *text
}

// AddExtra adds members in the order of their names. It leaves out those that would replace a standard member. It also
// leaves out those that cannot be encoded, so that the response can still be sent, and returns an error that names
// them.
func (d *Details) AddExtra(extra map[string]any) error {
	var failures []error
	for _, name := range slices.Sorted(maps.Keys(extra)) {
		if d.owns(name) {
			continue
		}
		encoded, err := encode(extra[name])
		if err != nil {
			failures = append(failures, fmt.Errorf("the member %q: %w", name, err))
			continue
		}
		d.Extra = append(d.Extra, Member{name, encoded})
	}
	return errors.Join(failures...)
}

var standardMembers = []string{"type", "title", "status", "detail", "errors"}

// owns reports whether d has a built-in member of that name. It ignores case, since a client that uses encoding/json
// does so too.
func (d *Details) owns(name string) bool {
	is := func(own string) bool { return strings.EqualFold(own, name) }
	return slices.ContainsFunc(standardMembers, is) || d.Stack != "" && is("stack")
}

// encode is json.Marshal, but returns the panic of a MarshalJSON method as an error.
func encode(value any) (encoded []byte, err error) {
	err = diag.Catch(func() (err error) {
		encoded, err = json.Marshal(value)
		return err
	})
	return encoded, err
}
