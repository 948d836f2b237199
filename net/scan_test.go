package net_test

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/net"
)

// The scan is the brute-force reference for the tree. It tries each route, each variant and each split, in order.

type hit struct {
	route  int
	values map[string]string
}

type scanResult struct {
	outcome net.Outcome
	hits    []hit // in the order in which passes reach them
	allow   string
}

func (s tableSpec) scan(method, target string) scanResult {
	segments := strings.Split(target[1:], "/")
	for i := range segments {
		segments[i], _ = url.PathUnescape(segments[i])
	}
	if isRefused(strings.Join(segments, "/")) {
		return scanResult{outcome: net.UnsafePath}
	}
	for _, text := range s.base {
		if len(segments) == 0 || !s.fitsPiece(piece{kind: literal, text: text}, segments[0]) {
			return scanResult{outcome: net.NotFound}
		}
		segments = segments[1:]
	}
	var named, asGet []hit
	allowed := map[string]bool{}
	for i, route := range s.routes {
		inHost := route.fitOrigin(s.at)
		if inHost == nil || slices.Contains(s.without, i) {
			continue
		}
		values := s.fit(route, segments)
		if values == nil {
			continue
		}
		maps.Copy(values, inHost)
		if route.takes(method) {
			named = append(named, hit{i, values})
		} else if method == "HEAD" && route.takes("GET") {
			asGet = append(asGet, hit{i, values})
		}
		for _, name := range route.allows() {
			allowed[name] = true
		}
	}
	switch hits := slices.Concat(named, asGet); {
	case len(hits) > 0:
		return scanResult{outcome: net.Found, hits: hits}
	case len(allowed) > 0:
		return scanResult{outcome: net.WrongMethod, allow: allowHeader(allowed)}
	}
	return scanResult{outcome: net.NotFound}
}

func isRefused(path string) bool {
	path = "/" + path + "/"
	return strings.Contains(path, "/./") || strings.Contains(path, "/../") || strings.Contains(path, "\x00") || !utf8.ValidString(path)
}

func (r routeSpec) takes(method string) bool {
	if r.methods != nil {
		return slices.Contains(r.methods, method)
	}
	return method != "HEAD" && (method != "OPTIONS" || r.takesOptions)
}

func (r routeSpec) allows() []string {
	if r.methods != nil {
		return r.methods
	}
	return []string{"GET", "POST", "PUT", "PATCH", "DELETE"}
}

func allowHeader(allowed map[string]bool) string {
	allowed["HEAD"], allowed["OPTIONS"] = allowed["HEAD"] || allowed["GET"], true
	order := []string{"GET", "POST", "PUT", "PATCH", "DELETE", "LINK", "PURGE", "HEAD", "OPTIONS"}
	return strings.Join(slices.DeleteFunc(order, func(name string) bool { return !allowed[name] }), ", ")
}

// variants takes each group before it leaves it out, from the left.
func variants(path []piece) (all [][]piece) {
	i := slices.IndexFunc(path, func(p piece) bool { return p.kind == group })
	if i < 0 {
		return [][]piece{slices.Clone(path)}
	}
	return append(variants(slices.Concat(path[:i], path[i].inner, path[i+1:])), variants(slices.Concat(path[:i], path[i+1:]))...)
}

func splitAtSlashes(variant []piece) (segments [][]piece) {
	for i, p := range variant {
		if p.kind == slash {
			continue
		}
		if variant[i-1].kind == slash {
			segments = append(segments, nil)
		}
		segments[len(segments)-1] = append(segments[len(segments)-1], p)
	}
	return segments
}

// fit returns the route's values for a path, or nil.
func (s tableSpec) fit(route routeSpec, path []string) map[string]string {
	trailing := ""
	for len(path) > 0 && path[len(path)-1] == "" {
		path, trailing = path[:len(path)-1], trailing+"/"
	}
	for _, extension := range append(slices.Clone(route.extensions), "") {
		suffix := "." + extension
		if extension == "" {
			suffix = strings.TrimSuffix(route.suffix, "/")
		}
		for _, variant := range variants(route.path) {
			values := route.fixed()
			maps.Copy(values, route.defaults)
			values["_ext"] = extension
			pattern := splitAtSlashes(variant)
			if suffix == "" || len(path) == 0 && extension == "" { // The root has no suffix.
				if s.fitSegments(pattern, path, trailing, values) {
					return values
				}
			} else if s.fitSuffix(pattern, path, suffix, values) {
				return values
			}
		}
	}
	return nil
}

// fitSuffix takes the suffix off the path, where the table adds it to the pattern.
func (s tableSpec) fitSuffix(pattern [][]piece, path []string, suffix string, values map[string]string) bool {
	if len(path) == 0 || len(pattern) == 0 {
		return false
	}
	last, final := path[len(path)-1], pattern[len(pattern)-1][0]
	cut := len(last) - len(suffix)
	if cut <= 0 || !s.fitsPiece(piece{kind: literal, text: suffix}, last[cut:]) {
		return false
	}
	return s.fitSegments(pattern, append(slices.Clone(path[:len(path)-1]), last[:cut]), "", values) &&
		(final.kind != wildcard || !isRefused(values[final.text]))
}

var hostSyntax = regexp.MustCompile(`^([\w-]+(?:\.[\w-]+)*)\.?(?::\d*)?$`)

// fitOrigin returns the values of the route's host, or nil.
func (r routeSpec) fitOrigin(at net.Origin) map[string]string {
	if r.scheme != "" && r.scheme != at.Scheme {
		return nil
	}
	if r.host == nil {
		return map[string]string{}
	}
	found := hostSyntax.FindStringSubmatch(strings.ToLower(at.Host))
	if found == nil {
		return nil
	}
	for _, variant := range variants(r.host) {
		values := map[string]string{}
		if (tableSpec{ignoreCase: true}).fitSegments(splitAtSlashes(variant), strings.Split(found[1], "."), "", values) {
			delete(values, "*")
			return values
		}
	}
	return nil
}

func (s tableSpec) fitSegments(pattern [][]piece, path []string, trailing string, values map[string]string) bool {
	if len(pattern) == 0 {
		return len(path) == 0
	}
	first := pattern[0][0]
	if first.kind != wildcard {
		return len(path) > 0 && s.fitPieces(pattern[0], path[0], values) && s.fitSegments(pattern[1:], path[1:], trailing, values)
	}
	for n := range len(path) + 1 {
		value := strings.Join(path[:n], "/")
		if n > 0 && len(pattern) == 1 {
			value += trailing
		}
		if (value != "" || first.rule != ".+") && s.fitSegments(pattern[1:], path[n:], trailing, values) {
			values[first.text] = value
			return true
		}
	}
	return false
}

func (s tableSpec) fitPieces(pieces []piece, text string, values map[string]string) bool {
	if len(pieces) == 0 {
		return text == ""
	}
	for n := len(text); n > 0; n-- {
		if !utf8.ValidString(text[:n]) || !s.fitsPiece(pieces[0], text[:n]) || !s.fitPieces(pieces[1:], text[n:], values) {
			continue
		}
		if pieces[0].kind == param {
			values[pieces[0].text] = text[:n]
		}
		return true
	}
	return false
}

func (s tableSpec) fitsPiece(p piece, text string) bool {
	if p.kind == literal {
		return text == p.text || s.ignoreCase && strings.EqualFold(text, p.text)
	}
	return obeys(p.rule, text)
}

var compiledRules = map[string]*regexp.Regexp{}

func obeys(rule, value string) bool {
	if compiledRules[rule] == nil {
		compiledRules[rule] = regexp.MustCompile(`^(?:` + rule + `)$`)
	}
	return rule == "" || compiledRules[rule].MatchString(value)
}
