package net

import (
	"net/url"
	"slices"
	"strings"
)

// Match is one request's search of a [Table], and its result. The zero value is ready, a Match
// can be used again, and a copy is independent. Searching does not allocate, unless the path holds
// an encoded slash, its case must be folded, or a segment has several parameters.
type Match struct {
	// path is the decoded path, from which values are cut. key has the same offsets; it is what
	// literals are compared with: no trailing slashes, encodedSlash for %2F, and folded if case is ignored.
	path, key    string
	leaf         *leaf
	scheme, host string // the host as a path: see hostPath
	method       methodSet
	allowed      methodSet
	// Only ranks from from up to, and not including, best are still of interest.
	from, best rank
	// unchecked says that some of the path was taken without a look at each byte.
	unchecked bool
	// isSample says that the path is a new route's sample, whose search may allocate.
	isSample      bool
	values, trail [maxParams]span
}

func (m *Match) begin(method methodSet, path, key string) {
	m.path, m.key, m.leaf = path, key, nil
	m.method, m.allowed, m.from, m.best, m.unchecked = method, 0, 0, noRank, false
}

// Route returns the index of the route that was found.
func (m *Match) Route() int { return int(m.leaf.route) }

// Param returns a parameter's value, else its default, else "". The wildcard's name is "*".
func (m *Match) Param(name string) string {
	if m.leaf == nil || name == "" {
		return ""
	}
	for i, captured := range m.leaf.spelling.names {
		if value := m.values[i]; captured == name && value.from < value.to {
			return m.path[value.from:value.to]
		}
	}
	p := m.leaf.spelling.pattern
	if p.host != nil && slices.Contains(p.host.params, name) {
		return p.host.value(m.host, name)
	}
	return p.defaults[name]
}

// Splat gives what the wildcard took, whether it has a name or not.
func (m *Match) Splat() string {
	if m.leaf == nil || m.leaf.spelling.wildcard < 0 {
		return ""
	}
	return m.Param(m.leaf.spelling.segments[m.leaf.spelling.wildcard][0].text)
}

// Forget drops the result of the last search.
func (m *Match) Forget() { m.leaf = nil }

// Rest returns the part of the path that the wildcard took, from its slash on, with %2F kept apart.
func (m *Match) Rest() *url.URL {
	segments := m.Segments()
	rest := &url.URL{Path: "/" + strings.Join(segments, "/")}
	if strings.Count(rest.Path, "/") > max(len(segments), 1) {
		for _, segment := range segments {
			rest.RawPath += "/" + url.PathEscape(segment)
		}
	}
	return rest
}

// Before returns the part of the path that stands before the wildcard, without a last slash.
func (m *Match) Before() *url.URL {
	end := len(m.key)
	if m.leaf != nil && m.leaf.spelling.wildcard >= 0 {
		end = len(strings.TrimSuffix(m.key[:m.wildcardSpan().from], "/"))
	}
	if end == 0 {
		return &url.URL{}
	}
	return pathURL(m.split(span{1, int32(end)}))
}

// Segments splits the wildcard's value at the slashes that were sent as such.
func (m *Match) Segments() []string { return m.split(m.wildcardSpan()) }

func (m *Match) wildcardSpan() span {
	if m.leaf == nil || m.leaf.spelling.wildcard < 0 {
		return span{}
	}
	s := m.leaf.spelling
	return m.values[slices.Index(s.names, s.segments[s.wildcard][0].text)]
}

func (m *Match) split(value span) (segments []string) {
	if value.from == value.to {
		return nil
	}
	from := int(value.from)
	for i := from; i < int(value.to); i++ {
		if i >= len(m.key) || m.key[i] == '/' {
			segments, from = append(segments, m.path[from:i]), i+1
		}
	}
	return append(segments, m.path[from:value.to])
}
