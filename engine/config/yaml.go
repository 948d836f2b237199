package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// readYAML parses a YAML file. It uses only the library's syntax tree, because the library's decoding would turn
// 1.10 into 1.1 before the field's type is known.
func (l *loader) readYAML(text []byte, at place) (table, error) {
	documents, err := parseYAML(text)
	if offset, ok := findNoBreakSpace(text, documents); ok {
		return nil, syntaxError(at.file, text, offset, "expected a plain space", hintAt(text, offset, nil))
	}
	switch {
	case err != nil:
		return nil, yamlError(at.file, text, err)
	case len(documents) == 0:
		return nil, nil
	case len(documents) > 1:
		return nil, fmt.Errorf("%s: line %d: a second document starts here (join the two, and delete the ---)", at.file, documents[1].Line)
	}
	top := documents[0].Content[0]
	if top.Kind != yaml.MappingNode {
		return nil, fmt.Errorf("%s: line %d: expected key: value, with a space after the colon", at.file, top.Line)
	}
	tree := yamlTree{loader: l, source: strings.Split(string(text), "\n"), aliased: map[*yaml.Node]bool{}}
	entries, _ := tree.value(top, at).(table)
	tree.dropTemplates(top, entries)
	return entries, tree.err
}

// parseYAML returns the documents in text, except for empty ones such as the one after a last "---".
func parseYAML(text []byte) (documents []*yaml.Node, err error) {
	parser, err := yaml.NewLoader(bytes.NewReader(text))
	for err == nil {
		document := new(yaml.Node)
		err = parser.Load(document)
		if err == nil && slices.ContainsFunc(document.Content, isFilled) {
			documents = append(documents, document)
		}
	}
	if errors.Is(err, io.EOF) {
		return documents, nil
	}
	return nil, err
}

// noBreakSpace matches a no-break space where YAML needs a plain one: in the indentation, or after a key, a dash
// or a comma.
var noBreakSpace = regexp.MustCompile(`(?m)^ *(?:-|[\w.-]+:(?: *\[[^"'\n]*,)?)? *(\x{a0})`)

// findNoBreakSpace finds a no-break space that the parser has failed on, or has taken into a key or a value without quotes.
func findNoBreakSpace(text []byte, documents []*yaml.Node) (offset int, ok bool) {
	found := noBreakSpace.FindSubmatchIndex(text)
	if found == nil || len(documents) > 0 && !slices.ContainsFunc(documents, hasNoBreakSpace) {
		return 0, false
	}
	return found[2], true
}

func hasNoBreakSpace(node *yaml.Node) bool {
	return node.Style == 0 && noBreakSpace.MatchString(node.Value) || slices.ContainsFunc(node.Content, hasNoBreakSpace)
}

func isFilled(node *yaml.Node) bool { return node.ShortTag() != "!!null" }

// yamlQuotation matches what the parser repeats of a value: a password that starts with "*" is an unknown anchor.
var yamlQuotation = regexp.MustCompile(` '[^']*' referenced| \(value: \d+\)|'.' (that is not allowed)`)

func yamlError(file string, text []byte, err error) error {
	syntax, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return fmt.Errorf("%s: %w", file, err)
	}
	offset := offsetOfMark(text, syntax.Mark)
	// The parser notices these errors only on a later line, so point to where the construct began.
	if strings.Contains(syntax.ContextMsg, "simple key") || strings.Contains(syntax.Message, "end of stream") {
		offset = offsetOfMark(text, syntax.ContextMark)
	}
	return syntaxError(file, text, offset, yamlQuotation.ReplaceAllString(syntax.Message, "$1"), hintAt(text, offset, yamlHints))
}

func offsetOfMark(text []byte, mark yaml.Mark) int {
	if mark.Line == 0 {
		return mark.Index // A forbidden character is found before lines are counted.
	}
	line, column := 1, 1
	for offset, r := range string(text) {
		if line == mark.Line && column >= mark.Column || line > mark.Line {
			return offset
		}
		column++
		if r == '\n' {
			line, column = line+1, 1
		}
	}
	return len(text)
}
