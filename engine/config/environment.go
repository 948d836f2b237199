package config

import (
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// variable comes from the environment or from a .env file.
type variable struct {
	at    place
	value string
	// doubt says why the value cannot be trusted. It is a mistake only if the value is used, since other programs share variables.
	doubt error
}

func environment() (variables []variable) {
	for _, pair := range slices.Sorted(slices.Values(os.Environ())) {
		name, text, _ := strings.Cut(pair, "=")
		value, doubt := unwrap(text)
		// A tool that splits a .env file at "=" leaves the rest of the line's start in the name.
		name = trim(strings.TrimPrefix(trim(name), "export "))
		variables = append(variables, variable{place{variable: name}, value, doubt})
	}
	return variables
}

// origin is a key, as set by a file's variables or, with a file of "", by the real ones.
type origin struct{ file, key string }

// loadVariables takes the real variables first. They hide those of a file that set the same key, in any spelling.
func (l *loader) loadVariables(root reflect.Value, prefix string, variables []variable) {
	prefix = strings.TrimSuffix(prefix, "_") + "_"
	var unknown []variable
	finder := pathFinder{loader: l}
	for _, v := range variables {
		if !hasPrefix(v.at.variable, prefix) || trim(v.value) == "" && v.doubt == nil {
			continue
		}
		switch paths := finder.pathsTo(root, wordsOf(v.at.variable[len(prefix):])); len(paths) {
		case 0:
			unknown = append(unknown, v)
		case 1:
			l.loadVariable(root, paths[0], v)
		default:
			l.advise(v.at, renameAdvice, "may mean %s or %s", paths[0], paths[1])
		}
	}
	for _, v := range unknown {
		if !l.noteIndirect(root, wordsOf(v.at.variable[len(prefix):]), v) {
			l.checkUnknown(root.Type(), prefix, v)
		}
	}
	l.loadIndirect(root)
}

func (l *loader) loadVariable(root reflect.Value, path keyPath, v variable) {
	earlier, isRepeated := l.setAt[origin{v.at.file, path.String()}]
	_, isHidden := l.setAt[origin{"", path.String()}]
	l.setAt[origin{v.at.file, path.String()}] = v.at
	switch {
	case isRepeated && earlier.line > 0:
		l.fail(v.at, "is given twice, also on line %d", earlier.line)
	case isRepeated:
		l.fail(v.at, "is given twice, also as %s", earlier.variable)
	case isHidden:
	case v.doubt != nil:
		l.advise(v.at, literalAdvice, "%w", v.doubt)
	default:
		l.assign(root, nested(path, v.value), v.at)
	}
}

func hasPrefix(name, prefix string) bool {
	return len(name) >= len(prefix) && strings.EqualFold(name[:len(prefix)], prefix)
}

func (l *loader) checkUnknown(root reflect.Type, prefix string, v variable) {
	rest := v.at.variable[len(prefix):]
	if meant, ok := misspelt(rest, variablesOf(root, nil)); ok && !isServiceLink(rest, v.value) {
		l.advise(v.at, "Did you mean "+strings.ToUpper(prefix+meant)+"?", "is not a known variable")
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
