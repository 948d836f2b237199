package diag

import (
	"fmt"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strings"
)

// BuiltIn is shown as the constructor's name of a service that the framework provides.
const BuiltIn = "built-in"

// Name returns a function's name as its author wrote it, such as "NewOrders" or "(*Orders).Index". For any other
// value it returns the name of its type.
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

// IsTypo reports whether word is probably a typo for known: it differs by case, by two swapped letters or, if
// known has more than four letters, by one edit. In a shorter word, one edit too often makes another real word.
func IsTypo(word, known string) bool {
	lower, wanted := strings.ToLower(word), strings.ToLower(known)
	sorted := func(text string) string { return string(slices.Sorted(slices.Values([]byte(text)))) }
	isSwap := sorted(lower) == sorted(wanted) && Distance(lower, wanted) <= 2
	isOneEdit := len(known) > 4 && Distance(word, known) == 1
	return word != known && (isSwap || isOneEdit)
}

// Nearest returns the known word that is closest to word, and reports whether any is close enough to suggest.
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

// Suggest returns a "Did you mean" question for the result of [Nearest], or otherwise if no word is close.
func Suggest(word string, known []string, otherwise string) string {
	if nearest, ok := Nearest(word, known); ok {
		return fmt.Sprintf("Did you mean %q?", nearest)
	}
	return otherwise
}

// Distance returns the Levenshtein distance: the number of bytes to insert, delete or change to turn a into b.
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

// closureName matches the runtime's names of closures, method values, generic functions, and functions made by
// reflect.
var closureName = regexp.MustCompile(`\.func\d|-fm$|\[|^reflect\.`)

// IsTopLevel reports whether a function is known to have captured nothing, so that its code identifies it.
func IsTopLevel(fn any) bool {
	return !closureName.MatchString(runtime.FuncForPC(reflect.ValueOf(fn).Pointer()).Name())
}

// Item makes a distinct type for each item of a list of services, since the container identifies a service by
// its type. The array type [n]Item[T] stands for the item at index n of a []T.
type Item[T any] struct{ List []T }

func (Item[T]) isItem() {}

// TypeName returns the name of a service's type. An [Item] is named by its position in its list, as in "[]Plugin
// #2".
func TypeName(t reflect.Type) string {
	if t.Kind() == reflect.Array && t.Elem().Implements(reflect.TypeFor[interface{ isItem() }]()) {
		return fmt.Sprintf("%s #%d", t.Elem().Field(0).Type, t.Len()+1)
	}
	return t.String()
}

var tagKey = regexp.MustCompile(`([^\s:"]+):"(?:[^"\\]|\\.)*"`)

// TagKeys returns the keys of a struct tag.
func TagKeys(tag reflect.StructTag) (keys []string) {
	for _, found := range tagKey.FindAllStringSubmatch(string(tag), -1) {
		keys = append(keys, found[1])
	}
	return keys
}
