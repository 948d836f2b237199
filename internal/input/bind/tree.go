package bind

// Every source but JSON is first turned into a tree of nodes, so that fill.go can serve them all. The query
// user[name]=Ann&tag=a&tag=b becomes:
//
//	root
//	  user
//	    name "Ann"
//	  tag "a"
//	  tag "b"

import (
	"mime/multipart"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/output/problem"
)

// maxDepth bounds the nesting of JSON, of XML and of form keys.
const maxDepth = 64

// node is a named text, file or branch. Several children may have one name.
type node struct {
	name   string
	text   string
	file   *multipart.FileHeader
	isNull bool // It is an XML element with xsi:nil, or a JSON part that holds null.
	// problem says why the text could not be read. It is reported only if a field takes the node.
	problem   string
	mediaType string // set only for a part of a multipart form
	children  []*node
}

func (n *node) add(child *node) *node {
	n.children = append(n.children, child)
	return child
}

// follow returns the nodes that a key path leads to from any of the nodes. The result must not be changed.
func follow(nodes []*node, keyPath []string) []*node {
	for _, name := range keyPath {
		var next []*node
		for _, n := range nodes {
			for i, child := range n.children {
				switch {
				case child.name != name:
				case next == nil:
					next = n.children[i : i+1 : i+1] // Most names are sent once, and so need no list of their own.
				default:
					next = append(next, child)
				}
			}
		}
		nodes = next
	}
	return nodes
}

// splitKey splits a[b][0].c into a, b, 0 and c. The step for [] is "". A key with an unclosed bracket is one step.
func splitKey(key string) []string { return splitKeyInto(nil, key) }

// splitKeyInto is splitKey with a buffer for the result.
func splitKeyInto(buf []string, key string) []string {
	steps := buf[:0]
	for rest := key; rest != "" && len(steps) <= maxDepth; {
		end := strings.IndexAny(rest, ".[")
		switch {
		case rest[0] == '[':
			inner, after, closed := strings.Cut(rest[1:], "]")
			if !closed {
				return append(buf[:0], key)
			}
			steps, rest = append(steps, inner), strings.TrimPrefix(after, ".")
		case end < 0:
			return append(steps, rest)
		default:
			steps, rest = append(steps, rest[:end]), strings.TrimPrefix(rest[end:], ".")
		}
	}
	return steps
}

// formTree returns the tree of a form or a query.
func formTree(f *form.Form) (*node, error) {
	type place struct {
		parent *node
		name   string
	}
	var buf [4]string
	nodes, branches := make([]node, 1+len(f.Fields)), map[place]*node{}
	root, leaves := &nodes[0], nodes[1:]
	root.children = make([]*node, 0, len(leaves))
	for i, field := range f.Fields {
		steps, at := splitKeyInto(buf[:], field.Name), root
		if len(steps) > maxDepth {
			return nil, problem.Refuse(http.StatusBadRequest, "the name %q nests deeper than %d", shortened(field.Name), maxDepth)
		}
		for _, name := range steps[:len(steps)-1] {
			if branches[place{at, name}] == nil {
				branches[place{at, name}] = at.add(&node{name: name})
			}
			at = branches[place{at, name}]
		}
		leaves[i] = node{name: steps[len(steps)-1], text: field.Text, file: field.File, mediaType: field.MediaType}
		leaf := at.add(&leaves[i])
		leaf.isNull = sourceOf(field.MediaType) == JSON && strings.TrimSpace(field.Text) == "null"
		if leaf.isNull {
			leaf.text = ""
		}
		if field.Err != nil {
			leaf.problem = field.Err.Error()
		}
	}
	return root, nil
}

// nonBodyTree returns the tree of the query, or of the path parameters, headers or cookies that s has fields for.
func nonBodyTree(r Request, source Source, s *schema) (*node, error) {
	if source == Query {
		query, err := form.ParseQuery(r.Request().URL.RawQuery)
		if err != nil {
			return nil, err
		}
		return formTree(query)
	}
	root := &node{}
	for i := range s.fields {
		for _, text := range nonBodyTexts(r, source, &s.fields[i]) {
			leaf := root.add(&node{name: s.fields[i].name, text: text})
			if !utf8.ValidString(text) {
				leaf.problem = "is not UTF-8"
			}
		}
	}
	return root, nil
}

// nonBodyTexts returns the values that the path, the cookies or the headers have for a field.
func nonBodyTexts(r Request, source Source, f *field) (texts []string) {
	isList := f.schema.kind == listKind || f.schema.kind == wrapperKind && f.schema.elem.kind == listKind
	switch {
	case source == Path:
		if text := r.Param(f.name); text != "" {
			return []string{text}
		}
	case source == Cookie:
		for value := range httpheader.Cookies(r.Request().Header, f.name) {
			// A single value takes the first cookie, which a browser makes the one with the longest path.
			if (isList || texts == nil) && utf8.ValidString(value) {
				texts = append(texts, value)
			}
		}
	case strings.EqualFold(f.name, "Host"):
		return []string{r.Request().Host}
	case !isList:
		return r.Request().Header.Values(f.name)
	default:
		for _, line := range r.Request().Header.Values(f.name) {
			for item := range strings.SplitSeq(line, ",") {
				texts = append(texts, strings.TrimSpace(item))
			}
		}
	}
	return texts
}
