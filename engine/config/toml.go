package config

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

func readTOML(file string, text []byte) (entries table, err error) {
	err = toml.Unmarshal(text, &entries)
	if err == nil {
		return entries, nil
	}
	problem := withoutQuotations(strings.TrimPrefix(err.Error(), "toml: "))
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		offset := offsetOf(text, syntax)
		return nil, syntaxError(file, text, offset, problem, tomlHint(text, offset, problem))
	}
	return nil, fmt.Errorf("%s: %s", file, problem)
}

func tomlHint(text []byte, offset int, problem string) string {
	switch {
	// The line may be inside a multi-line string, where the patterns would not match.
	case strings.Contains(problem, "escape"):
		return backslashAdvice
	case strings.HasPrefix(problem, "table ") && strings.HasSuffix(problem, " already exists"):
		return "join the two tables, or write [[name]] for a list of tables"
	case strings.Contains(problem, " already "):
		return "" // A key is repeated, and the line itself is well formed.
	}
	return hintAt(text, offset, tomlHints)
}

// offsetOf returns the byte offset of an error. The parser's column counts bytes, and the offset lets the message
// count characters.
func offsetOf(text []byte, syntax *toml.DecodeError) (offset int) {
	line, column := syntax.Position()
	for range line - 1 {
		offset += bytes.IndexByte(text[offset:], '\n') + 1
	}
	return offset + max(column-1, 0)
}

// quotation matches what the parsers repeat of a value, which may be a secret.
var quotation = regexp.MustCompile(`(:| but got)? U\+[0-9A-F]+( '.')?|: strconv\..*`)

// keyword matches the parser's guess from a first letter: it takes "test" for a misspelt "true".
var keyword = regexp.MustCompile(`^expected keyword .*`)

// withoutQuotations removes from a parser's message all that could reveal a value.
func withoutQuotations(problem string) string {
	return keyword.ReplaceAllString(quotation.ReplaceAllString(problem, ""), "invalid value")
}
