package config

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/diag"
)

func (l *loader) loadEnvironment(root reflect.Value, prefix string) {
	prefix = strings.TrimSuffix(prefix, "_") + "_"
	setBy := map[string]string{}
	for _, pair := range slices.Sorted(slices.Values(os.Environ())) {
		name, value, _ := strings.Cut(pair, "=")
		if len(name) < len(prefix) || !strings.EqualFold(name[:len(prefix)], prefix) || strings.TrimSpace(value) == "" {
			continue
		}
		at, rest := place{variable: name}, name[len(prefix):]
		switch paths := pathsTo(root, wordsOf(rest)); {
		case len(paths) == 0:
			if meant, ok := misspelt(rest, variablesOf(root.Type(), nil)); ok && !isServiceLink(rest, value) {
				l.advise(at, "Did you mean "+strings.ToUpper(prefix+meant)+"?", "is not a known variable")
			}
		case len(paths) > 1:
			l.advise(at, renameAdvice, "may mean %s or %s", dotted(paths[0]), dotted(paths[1]))
		case setBy[dotted(paths[0])] != "":
			l.fail(at, "is given twice, also as %s", setBy[dotted(paths[0])])
		default:
			setBy[dotted(paths[0])] = name
			l.assign(root, nested(paths[0], value), at)
		}
	}
}

// variablesOf names the variables of a struct, without the prefix.
func variablesOf(t reflect.Type, outer []reflect.Type) (names []string) {
	outer = append(slices.Clip(outer), t)
	for _, k := range keysOf(t) {
		if inner := pointee(k.typ); !isSection(inner) {
			names = append(names, strings.ReplaceAll(k.name, "-", "_"))
		} else if !slices.Contains(outer, inner) {
			for _, name := range variablesOf(inner, outer) {
				names = append(names, strings.ReplaceAll(k.name, "-", "_")+"_"+name)
			}
		}
	}
	return names
}

// misspelt is stricter than diag.Nearest, because here being near is the error: PORT is no slip for HOST.
func misspelt(name string, known []string) (meant string, ok bool) {
	name = fold(name)
	least := min(len(name)/3, 1) + min(len(name)/10, 1) + 1
	for _, candidate := range known {
		distance := diag.Distance(name, fold(candidate))
		if distance == 2 && slices.Equal(slices.Sorted(slices.Values([]byte(name))), slices.Sorted(slices.Values([]byte(fold(candidate))))) {
			distance = 1 // swapped letters are one slip
		}
		if distance < least {
			meant, least = candidate, distance
		}
	}
	return meant, meant != ""
}

var serviceLink = regexp.MustCompile(`(^|_)(SERVICE_(HOST|PORT)|PORT_\d+_(TCP|UDP|SCTP))(_|=)|(^|_)PORT=(tcp|udp|sctp)://`)

// isServiceLink recognises the variables that Kubernetes sets for a service whose name starts like the prefix.
func isServiceLink(name, value string) bool { return serviceLink.MatchString(name + "=" + value) }
