package engine

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Ext gives the extension that the request has used, such as "json", or "".
func (c *Context) Ext() string { return c.match.Extension() }

var namedArg = regexp.MustCompile(`^[A-Za-z_][\w-]*:`)

// Args gives the segments that the wildcard took, each decoded, without empty ones and [Context.NamedArgs].
func (c *Context) Args() []string {
	return slices.DeleteFunc(c.match.Segments(), func(segment string) bool { return segment == "" || namedArg.MatchString(segment) })
}

// NamedArgs gives the wildcard's segments of the form page:2. Of two with one name, the first counts.
func (c *Context) NamedArgs() map[string]string {
	named := map[string]string{}
	for _, segment := range slices.Backward(c.match.Segments()) {
		if name, value, _ := strings.Cut(segment, ":"); namedArg.MatchString(segment) {
			named[name] = value
		}
	}
	return named
}

// argPrefix starts the name under which a passed argument fills a handler's: "argument 1".
const argPrefix = "argument "

// argNames are enough for any handler.
var argNames = func() (names []string) {
	for n := range 32 {
		names = append(names, argPrefix+strconv.Itoa(n+1))
	}
	return names
}()

func paramOrArg(c *Context, name string) string {
	if strings.HasPrefix(name, argPrefix) {
		return argNamed(c.Args(), name)
	}
	return c.Param(name)
}

func argNamed(args []string, name string) string {
	if i := slices.Index(argNames, name); i < len(args) {
		return args[i]
	}
	return ""
}
