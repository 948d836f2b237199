package diag

import (
	"fmt"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// BuiltIn stands for the name of the constructor of a service that the framework provides.
const BuiltIn = "built-in"

// Name names a function as its author would, "NewOrders" or "(*Orders).Index", and any other value by its type.
func Name(value any) string {
	fn := reflect.ValueOf(value)
	if fn.Kind() != reflect.Func || fn.IsNil() {
		return fmt.Sprintf("%T", value)
	}
	name := runtime.FuncForPC(fn.Pointer()).Name()
	name = name[strings.LastIndexByte(name, '/')+1:]
	_, name, _ = strings.Cut(name, ".")
	return strings.TrimSuffix(name, "-fm")
}

// FullName returns a function's name with the path of its package before it, and "" for any other value.
func FullName(value any) string {
	if fn := reflect.ValueOf(value); fn.Kind() == reflect.Func && !fn.IsNil() {
		return runtime.FuncForPC(fn.Pointer()).Name()
	}
	return ""
}

// IsSlip finds two swapped letters, or one wrong letter in a long word. Short words have honest neighbours.
func IsSlip(word, known string) bool {
	lower, wanted := strings.ToLower(word), strings.ToLower(known)
	sorted := func(text string) string { return string(slices.Sorted(slices.Values([]byte(text)))) }
	return word != known && (sorted(lower) == sorted(wanted) && Distance(lower, wanted) <= 2 || len(known) > 4 && Distance(word, known) == 1)
}

// Nearest finds the known word that a misspelt one most likely stands for.
func Nearest(word string, known []string) (string, bool) {
	nearest, least := "", len(word)/3+2
	for _, candidate := range known {
		distance := Distance(strings.ToLower(word), strings.ToLower(candidate))
		if distance < least || distance == least && candidate < nearest {
			nearest, least = candidate, distance
		}
	}
	return nearest, nearest != ""
}

// Suggest words the result of Nearest, and gives the other advice when nothing is near.
func Suggest(word string, known []string, otherwise string) string {
	if nearest, ok := Nearest(word, known); ok {
		return fmt.Sprintf("Did you mean %q?", nearest)
	}
	return otherwise
}

// Distance counts the bytes to insert, delete or change to turn a into b.
func Distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

var closureName = regexp.MustCompile(`\.func\d|-fm$|\[|^reflect\.`)

// IsTopLevel reports whether a function is known to have captured nothing, so that its code identifies it.
func IsTopLevel(fn any) bool {
	return !closureName.MatchString(runtime.FuncForPC(reflect.ValueOf(fn).Pointer()).Name())
}

// Item makes the type under which an item of a list of T is a service: [n]Item[T] stands for the one at index n.
type Item[T any] struct{ List []T }

func (Item[T]) isItem() {}

// TypeName names a service's type, and an item by its place in its list.
func TypeName(t reflect.Type) string {
	if t.Kind() == reflect.Array && t.Elem().Implements(reflect.TypeFor[interface{ isItem() }]()) {
		return fmt.Sprintf("%s #%d", t.Elem().Field(0).Type, t.Len()+1)
	}
	return t.String()
}

var tagKey = regexp.MustCompile(`([^\s:"]+):"(?:[^"\\]|\\.)*"`)

// TagKeys lists the keys of a struct's tag.
func TagKeys(tag reflect.StructTag) (keys []string) {
	for _, found := range tagKey.FindAllStringSubmatch(string(tag), -1) {
		keys = append(keys, found[1])
	}
	return keys
}
