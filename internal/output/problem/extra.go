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

// AddExtra adds members in the order of their names. It leaves out those that would replace one of the problem's own,
// and those that cannot be encoded, so that the answer is never lost. The error names the latter.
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

// owns ignores case, since a client that uses encoding/json does so too.
func (d *Details) owns(name string) bool {
	is := func(own string) bool { return strings.EqualFold(own, name) }
	return slices.ContainsFunc(standardMembers, is) || d.Stack != "" && is("stack")
}

// encode also returns the panic of a MarshalJSON method as an error.
func encode(value any) (encoded []byte, err error) {
	err = diag.Catch(func() (err error) {
		encoded, err = json.Marshal(value)
		return err
	})
	return encoded, err
}
