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
	// ambiguity says why the value could be read in more than one way, or is nil. It is a mistake only if the value is
	// used, since the variable may belong to another program.
	ambiguity error
}

// environment returns the process's variables, sorted by name. These are called the real variables, as opposed to
// those of a .env file.
func environment() (variables []variable) {
	for _, pair := range slices.Sorted(slices.Values(os.Environ())) {
		name, text, _ := strings.Cut(pair, "=")
		value, ambiguity := unwrap(text)
		// A tool that only splits the lines of a .env file at "=" leaves blanks and "export" in the name.
		name = trim(strings.TrimPrefix(trim(name), "export "))
		variables = append(variables, variable{place{variable: name}, value, ambiguity})
	}
	return variables
}

// origin identifies a key and the source of the variable that set it. The file is "" for a real variable.
type origin struct{ file, key string }

// loadVariables assigns the variables that have the prefix. The real ones must come first in the list, because
// they hide those of a file that set the same key, under whatever name.
func (l *loader) loadVariables(root reflect.Value, prefix string, variables []variable) {
	prefix = strings.TrimSuffix(prefix, "_") + "_"
	var unknown []variable
	finder := pathFinder{loader: l}
	for _, v := range variables {
		if !hasPrefix(v.at.variable, prefix) || trim(v.value) == "" && v.ambiguity == nil {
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
	case isHidden: // A real variable has set the key.
	case v.ambiguity != nil:
		l.advise(v.at, literalAdvice, "%w", v.ambiguity)
	default:
		l.assign(root, nested(path, v.value), v.at)
	}
}

func hasPrefix(name, prefix string) bool {
	return len(name) >= len(prefix) && strings.EqualFold(name[:len(prefix)], prefix)
}

// checkUnknown records a mistake if a variable that names no key looks like a typo of one that does.
func (l *loader) checkUnknown(root reflect.Type, prefix string, v variable) {
	rest := v.at.variable[len(prefix):]
	if meant, ok := misspelt(rest, variablesOf(root, nil)); ok && !isServiceLink(rest, v.value) {
		l.advise(v.at, "Did you mean "+strings.ToUpper(prefix+meant)+"?", "is not a known variable")
	}
}

// variablesOf returns the names of a struct's variables, without the prefix. The list outer holds the enclosing
// types, and ends the recursion.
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

// misspelt returns the known name of which name is probably a typo. It is stricter than diag.Nearest, because a
// match here causes an error and not just a suggestion: PORT must not count as a typo of HOST.
func misspelt(name string, known []string) (meant string, ok bool) {
	name = fold(name)
	// Names of three letters or more may be one edit away, and those of ten or more may be two.
	least := min(len(name)/3, 1) + min(len(name)/10, 1) + 1
	for _, candidate := range known {
		distance := diag.Distance(name, fold(candidate))
		if distance == 2 && isAnagram(name, fold(candidate)) {
			distance = 1 // Two swapped letters are one typo.
		}
		if distance < least {
			meant, least = candidate, distance
		}
	}
	return meant, meant != ""
}

func isAnagram(a, b string) bool {
	return slices.Equal(slices.Sorted(slices.Values([]byte(a))), slices.Sorted(slices.Values([]byte(b))))
}

var serviceLink = regexp.MustCompile(`(^|_)(SERVICE_(HOST|PORT)|PORT_\d+_(TCP|UDP|SCTP))(_|=)|(^|_)PORT=(tcp|udp|sctp)://`)

// isServiceLink reports whether a variable is one that Kubernetes sets for a service whose name starts like the
// prefix.
func isServiceLink(name, value string) bool { return serviceLink.MatchString(name + "=" + value) }
