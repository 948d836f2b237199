package expand

import (
	"errors"
	"slices"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/startup/declare"
)

// Middleware returns the list with each name replaced, recursively, by the middleware that was registered under
// it. Its errors already have their source lines.
func Middleware(registry *declare.Registry, list []*declare.Receiver) ([]*declare.Receiver, error) {
	return resolveNames(registry, list, nil)
}

// resolveNames implements Middleware. The list within holds the names that are being resolved, to detect a
// cycle.
func resolveNames(registry *declare.Registry, list []*declare.Receiver, within []string) (resolved []*declare.Receiver, err error) {
	for _, m := range list {
		name, isName := m.Value.(string)
		switch named := registry.FindNamed(name); {
		case !isName:
			resolved = append(resolved, m)
		case named == nil:
			err = errors.Join(err, unknownMiddleware(registry, name).At(m.Source))
		case slices.Contains(within, name):
			err = errors.Join(err, diag.Errorf("the middleware %q holds itself.", name).Fix("Remove it from its own list.").At(named.Source))
		default:
			members, inner := resolveNames(registry, named.Members, append(within, name))
			resolved = append(resolved, members...)
			err = errors.Join(err, inner)
		}
	}
	return resolved, err
}

func unknownMiddleware(registry *declare.Registry, name string) *diag.Error {
	var known []string
	for _, named := range registry.Named {
		known = append(known, named.Name)
	}
	return diag.Errorf("no middleware is named %q.", name).Fix("%s", diag.Suggest(name, known, `Name it with app.Middleware("`+name+`", ...).`))
}
