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
	// path is the decoded path, from which values are cut. key is what literals are compared with.
	// It has the same offsets as path, but it has no trailing slashes, has encodedSlash for each %2F,
	// and is in lower case if the table ignores case.
	path, key    string
	leaf         *leaf  // the best match so far, or nil
	scheme, host string // The host is in the form that hostPath returns.
	method       methodSet
	allowed      methodSet // methods of routes that matched the path but not the method
	// The search considers only ranks r with from <= r < best.
	from, best rank
	// unchecked is set if a captured value might be unsafe, so that the path needs isSafePath.
	unchecked bool
	// isSample is set if the path is the sample of a new route, whose search may allocate. See siblings.go.
	isSample bool
	// values holds the captures of leaf, and trail those of the branch that is being searched.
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
	for i, captured := range m.leaf.variant.names {
		if value := m.values[i]; captured == name && value.from < value.to {
			return m.path[value.from:value.to]
		}
	}
	p := m.leaf.variant.pattern
	if p.host != nil && slices.Contains(p.host.params, name) {
		return p.host.value(m.host, name)
	}
	return p.defaults[name]
}

// Splat returns the value of the wildcard, whether or not it has a name.
func (m *Match) Splat() string {
	if m.leaf == nil || m.leaf.variant.wildcard < 0 {
		return ""
	}
	return m.Param(m.leaf.variant.segments[m.leaf.variant.wildcard][0].text)
}

// Forget drops the result of the last search.
func (m *Match) Forget() { m.leaf = nil }

// Rest returns the part of the path that the wildcard matched, with a leading slash. A slash that was sent
// as %2F stays encoded in RawPath.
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
	if m.leaf != nil && m.leaf.variant.wildcard >= 0 {
		end = len(strings.TrimSuffix(m.key[:m.wildcardSpan().from], "/"))
	}
	if end == 0 {
		return &url.URL{}
	}
	return pathURL(m.split(span{1, int32(end)}))
}

// Segments returns the wildcard's value, split at its slashes but not at those sent as %2F.
func (m *Match) Segments() []string { return m.split(m.wildcardSpan()) }

func (m *Match) wildcardSpan() span {
	if m.leaf == nil || m.leaf.variant.wildcard < 0 {
		return span{}
	}
	v := m.leaf.variant
	return m.values[slices.Index(v.names, v.segments[v.wildcard][0].text)]
}

func (m *Match) split(value span) (segments []string) {
	if value.from == value.to {
		return nil
	}
	from := int(value.from)
	for i := from; i < int(value.to); i++ {
		if i >= len(m.key) || m.key[i] == '/' {
			segments = append(segments, m.path[from:i])
			from = i + 1
		}
	}
	return append(segments, m.path[from:value.to])
}
