package config

import (
	"encoding/base64"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// These limits are needed because a few lines of aliases can stand for billions of values, or for an endless one.
const (
	maxDepth  = 100
	maxCopies = 100_000 // A value counts once, and again for each 100 bytes.
)

// yamlTree turns YAML's nodes into tables, with aliases and merge keys written out.
type yamlTree struct {
	*loader
	source  []string            // The file's lines.
	aliased map[*yaml.Node]bool // The anchored nodes that an alias refers to.
	// depth counts the nodes around the current one, and aliases counts those of them that are aliases. copies counts
	// the values that aliases have repeated so far.
	depth, aliases, copies int
	err                    error // Once it is set, the walk ends.
}

var knownTags = []string{"!!map", "!!seq", "!!str", "!!int", "!!float", "!!bool", "!!null", "!!timestamp", "!!binary"}

const quoteAdvice = "If it is text, put it in quotes."

// value returns the table, list or single value that node stands for.
func (t *yamlTree) value(node *yaml.Node, at place) any {
	t.depth++
	defer func() { t.depth-- }()
	switch {
	case !t.isWithinLimits(node, at):
	case node.Style&yaml.TaggedStyle != 0 && !slices.Contains(knownTags, node.Tag):
		t.refuse(at, quoteAdvice, "starts with !, which makes it an unknown tag")
	case node.Kind == yaml.AliasNode:
		t.aliased[node.Alias] = true
		t.aliases++
		defer func() { t.aliases-- }()
		return t.value(node.Alias, at)
	case node.Kind == yaml.MappingNode:
		return t.mapping(node, at)
	case node.Kind == yaml.SequenceNode:
		items := make([]any, len(node.Content))
		for i, item := range node.Content {
			items[i] = t.value(item, at.item(i).onLine(item.Line))
		}
		return items
	default:
		return t.scalar(node, at)
	}
	return nil
}

// isWithinLimits counts node against maxDepth and maxCopies, and reports whether the walk may go on.
func (t *yamlTree) isWithinLimits(node *yaml.Node, at place) bool {
	if t.aliases > 0 {
		t.copies += 1 + (len(node.Value)+len(at.key))/100 + len(node.Content)/2
	}
	switch {
	case t.err != nil:
	case t.depth > maxDepth:
		t.err = fmt.Errorf("%s: line %d: values are nested over %d deep, or an alias is within its own anchor", at.file, node.Line, maxDepth)
	case t.copies > maxCopies:
		t.err = fmt.Errorf("%s: line %d: aliases repeat too many values", at.file, node.Line)
	}
	return t.err == nil
}

// refuse reports a mistake where it is written, and not again for each alias.
func (t *yamlTree) refuse(at place, fix, format string, args ...any) {
	if t.aliases == 0 {
		t.advise(at, fix, format, args...)
	}
}

// mapping returns the table of a mapping node. It reads merge keys first, so that the mapping's own keys override
// the merged ones, and their lines are the ones recorded.
func (t *yamlTree) mapping(node *yaml.Node, at place) table {
	entries, lines := table{}, map[string]int{}
	for pair := range slices.Chunk(node.Content, 2) {
		if pair[0].Tag == "!!merge" {
			t.merge(entries, pair[1], at)
		}
	}
	for pair := range slices.Chunk(node.Content, 2) {
		name, line := pair[0], pair[0].Line
		if name.Kind == yaml.AliasNode {
			name = name.Alias
		}
		if name.Kind != yaml.ScalarNode {
			t.refuse(at, quoteAdvice, "has a list or a table for a key")
			continue
		}
		child := at.child(name.Value).onLine(line)
		if earlier, isRepeated := lines[name.Value]; isRepeated {
			t.refuse(child, "", "is given twice, also on line %d", earlier)
		}
		lines[name.Value] = line
		if name.Tag != "!!merge" {
			entries[name.Value] = t.value(pair[1], child)
		}
	}
	return entries
}

// merge copies the tables of a merge key into a table. It goes through a list backwards, because the earlier table
// wins.
func (t *yamlTree) merge(into table, node *yaml.Node, at place) {
	sources := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		sources = node.Content
	}
	for _, source := range slices.Backward(sources) {
		entries, ok := t.value(source, at).(table)
		if !ok && t.err == nil {
			t.refuse(at.child("<<").onLine(source.Line), "", "must be an alias of a table, or a list of them")
		}
		maps.Copy(into, entries)
	}
}

// hashValue matches a line such as "color: #fff", whose value YAML takes for a comment.
var hashValue = regexp.MustCompile(`^[^#]*:\s+#[^\s#]+\s*$`)

func (t *yamlTree) scalar(node *yaml.Node, at place) any {
	isTagged := node.Style&yaml.TaggedStyle != 0
	switch {
	case node.Tag == "!!null" && node.Value == "" && node.Anchor != "":
		t.refuse(at, quoteAdvice, "starts with &, which makes it an anchor without a value")
	case node.Tag == "!!null" && node.Value == "" && node.Line <= len(t.source) && hashValue.MatchString(t.source[node.Line-1]):
		t.refuse(at, quoteAdvice, "starts with #, which makes it a comment")
	case node.Tag == "!!null":
	case node.Tag == "!!binary":
		data, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(node.Value), ""))
		if err != nil {
			t.refuse(at, "", "must be base64")
		}
		return string(data)
	case node.Style == 0, isTagged && node.Tag != "!!str":
		return unquoted(node.Value)
	default:
		return node.Value
	}
	return nil
}

// dropTemplates removes the unknown top-level keys that exist only to hold an anchor. It keeps one that looks like
// a misspelt setting, so that it is reported.
func (t *yamlTree) dropTemplates(top *yaml.Node, entries table) {
	keys := keysOf(t.root)
	for pair := range slices.Chunk(top.Content, 2) {
		name := pair[0].Value
		_, isNear := misspelt(name, namesOf(keys))
		isMarked := strings.HasPrefix(name, "x-") || strings.HasPrefix(name, ".")
		if len(named(keys, name)) == 0 && (isMarked && hasAnchor(pair[1]) || !isNear && t.aliased[pair[1]]) {
			delete(entries, name)
		}
	}
}

func hasAnchor(node *yaml.Node) bool {
	return node.Anchor != "" || slices.ContainsFunc(node.Content, hasAnchor)
}
