package agreement

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// kind is a Go type with the rules that the document describes for it, and with JSON values that may or may not fit.
type kind struct {
	goType string
	rules  []string
	values []string
	zero   string // It is "" for a type that can be nil.
}

var (
	bounds = []string{"required", "notblank", "min=2", "max=12", "gt=0", "gte=1", "lt=100", "lte=5", "len=5", "oneof=1 5 12"}
	sizes  = []string{"required", "notblank", "min=1", "max=2", "len=1", "gt=0", "lt=3"}

	text = kind{"string", append(slices.Clone(sizes), "gte=3", "lte=20", "oneof=a ab 'a b'", "email", "url", "http_url", "uri", "uuid", "uuid4", "ipv4", "ipv6",
		"hostname", "hostname_rfc1123", "alpha", "alphanum", "number"), []string{
		`""`, `" "`, `"a"`, `"ab"`, `"a b"`, `"é"`, `"12"`, `"a@example.com"`, `"https://example.com/a"`, `"ftp://example.com/a"`, `"page.html"`, `"/page"`, `"3m.com"`, `"a.b."`,
		`"0190c3f2-7b1a-7cde-8f00-0123456789ab"`, `"0190c3f2-7b1a-4cde-8f00-0123456789ab"`, `"0190C3F2-7B1A-4CDE-8F00-0123456789AB"`, `"10.0.0.1"`, `"2001:db8::1"`, `1`,
	}, `""`}
	integers = []string{"0", "1", "2", "5", "12", "13", "99", "100", "128", "-1", "-3", "-4", "-129", "70000", "1.5", "true"}
	quotable = []kind{
		{"int", append(slices.Clone(bounds), "min=-3", "max=-3", "gt=-4", "lt=0"), integers, "0"}, {"int8", bounds, integers, "0"},
		{"uint16", bounds, integers, "0"}, {"uint64", bounds, integers, "0"}, {"bool", []string{"required"}, []string{"true", "false", "2"}, "false"},
	}
	leaves = append(slices.Clone(quotable), text, text, text, text,
		kind{"float64", []string{"required", "min=0.5", "gt=1", "lte=5"}, []string{"0", "0.5", "1", "1.25", "5", "6", "-1", `"1"`}, "0"},
		kind{"time.Time", []string{"required"}, []string{`"2024-02-29T15:04:05Z"`, `"2024-02-30T15:04:05Z"`, "1"}, `"0001-01-01T00:00:00Z"`},
		kind{"[]byte", []string{"required"}, []string{`""`, `"AQI="`, "1"}, ""},
		kind{"json.RawMessage", nil, []string{`{"a":[1]}`, `"a"`, "1"}, ""},
		kind{"any", []string{"required"}, []string{`{"a":[1]}`, `"a"`, "0"}, ""})
)

// shape is a generated type with its rules. It has one of leaf, item and fields.
type shape struct {
	goType   string
	rules    []string // These are its own. Those of its items follow a dive.
	leaf     *kind
	item     *shape
	fields   []field
	keyRules string
	isMap    bool
	// isHeld says that a pointer or an Optional holds the value.
	isHeld, isQuoted bool
}

type field struct {
	name string
	*shape
}

type generator struct {
	*rand.Rand
	source strings.Builder
	names  int
}

func pick[T any](g *generator, from []T) T { return from[g.IntN(len(from))] }

func (g *generator) chance(oneIn int) bool { return g.IntN(oneIn) == 0 }

func (g *generator) name(prefix string) string {
	g.names++
	return fmt.Sprint(prefix, g.names)
}

func (g *generator) shape(depth int) *shape {
	var s *shape
	switch n := g.IntN(10); {
	case depth == 0 || n < 6:
		s = g.leaf(pick(g, leaves))
	case n < 9:
		s = g.container(g.shape(depth - 1))
	default:
		s = g.object(depth-1, "")
	}
	return g.hold(s, "*%s", "flight.Optional[%s]")
}

func (g *generator) leaf(k kind) *shape {
	return &shape{goType: k.goType, leaf: &k, rules: g.rules(k.rules)}
}

func (g *generator) rules(from []string) (rules []string) {
	for range g.IntN(3) {
		if len(from) > 0 {
			rules = append(rules, pick(g, from))
		}
	}
	return rules
}

// hold may put a value into one of the holders, and may say how it can be left out.
func (g *generator) hold(s *shape, holders ...string) *shape {
	isOpaque := s.goType == "any" || s.goType == "json.RawMessage"
	if !isOpaque && g.chance(2) || s.goType == "json.RawMessage" && g.chance(2) {
		s.goType, s.isHeld = fmt.Sprintf(pick(g, holders), s.goType), true
	}
	presence := []string{"notnull"}
	if s.isHeld || s.fields == nil { // No schema can say when a struct is zero.
		presence = append(presence, "omitempty")
	}
	if s.isHeld || s.item != nil {
		presence = append(presence, "omitnil")
	}
	if g.chance(2) {
		s.rules = slices.Insert(s.rules, 0, pick(g, presence))
	}
	return s
}

func (g *generator) container(item *shape) *shape {
	s := &shape{goType: "[]" + item.goType, item: item, rules: g.rules(sizes)}
	switch {
	case g.chance(3):
		s.goType, s.isMap, s.keyRules = "map[string]"+item.goType, true, pick(g, []string{"", "keys,min=2,endkeys"})
	case item.goType == "string" && g.chance(2):
		s.rules = append(s.rules, "unique")
	}
	return s
}

func (s *shape) allRules() []string {
	if s.item == nil {
		return s.rules
	}
	inner := s.item.allRules()
	if s.keyRules != "" {
		inner = append([]string{s.keyRules}, inner...)
	}
	if len(inner) == 0 {
		return s.rules
	}
	return slices.Concat(s.rules, []string{"dive"}, inner)
}

// object declares a struct. It may embed another, one of whose fields it may hide.
func (g *generator) object(depth int, firstLine string) *shape {
	s, lines := &shape{goType: g.name("T")}, []string{firstLine}
	if depth > 0 && g.chance(3) {
		embedded := g.object(depth-1, "")
		s.fields, lines = embedded.fields, append(lines, pick(g, []string{"", "*"})+embedded.goType)
	}
	if len(s.fields) > 0 && g.chance(2) {
		last := &s.fields[len(s.fields)-1]
		last.shape = g.member(depth)
		lines = append(lines, g.declare(*last))
	}
	for range 1 + g.IntN(2) {
		f := field{g.name("f"), g.member(depth)}
		s.fields, lines = append(s.fields, f), append(lines, g.declare(f))
	}
	fmt.Fprintf(&g.source, "type %s struct {\n%s\n}\n", s.goType, strings.Join(lines, "\n"))
	return s
}

func (g *generator) member(depth int) *shape {
	if !g.chance(6) {
		return g.shape(depth)
	}
	s := g.hold(g.leaf(pick(g, quotable)), "*%s")
	s.isQuoted = true
	return s
}

func (g *generator) declare(f field) string {
	name, more := f.name, ""
	if f.isQuoted {
		name += ",string"
	}
	if g.chance(10) {
		more = ` openapi:"notnull"`
	}
	if more != "" || slices.Contains(f.rules, "notnull") || g.chance(4) {
		name += ",omitzero" // Without it, a member that was absent would be written as null.
	}
	return fmt.Sprintf("%s %s `json:%q validate:%q%s`", g.name("F"), f.goType, name, strings.Join(f.allRules(), ","), more)
}
