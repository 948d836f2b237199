package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"

	"github.com/flight/flight/internal/textenc"
)

func (l *loader) loadFile(root reflect.Value, file string) {
	entries, err := l.read(file)
	if err != nil {
		l.mistakes = append(l.mistakes, err)
		return
	}
	l.assignStruct(root, entries, place{file: file})
}

func (l *loader) read(file string) (table, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	extension := strings.ToLower(filepath.Ext(file))
	if extension != ".toml" && extension != ".json" {
		return nil, fmt.Errorf("%s: the name must end in .toml or .json", file)
	}
	text, err := textenc.Document(data, "")
	if err != nil {
		// Neither format can declare a charset.
		return nil, fmt.Errorf("%s %s", file, strings.TrimSuffix(err.Error(), ", or declare its charset"))
	}
	text = []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text)))
	if extension == ".json" {
		return l.readJSON(file, text)
	}
	return readTOML(file, text)
}

func readTOML(file string, text []byte) (entries table, err error) {
	if err = toml.Unmarshal(text, &entries); err == nil {
		return entries, nil
	}
	problem := withoutQuotations(strings.TrimPrefix(err.Error(), "toml: "))
	if syntax, ok := errors.AsType[*toml.DecodeError](err); ok {
		return nil, syntaxError(file, text, offsetOf(text, syntax), problem)
	}
	return nil, fmt.Errorf("%s: %s", file, problem)
}

// syntaxError names the slips that are hard to see, or that other formats allow.
func syntaxError(file string, text []byte, offset int, problem string) error {
	offset = min(offset, len(text))
	before, rest := strings.TrimSpace(string(text[:offset])), string(text[offset:])
	switch next, _ := utf8.DecodeRuneInString(rest); {
	case next > unicode.MaxASCII && unicode.In(next, unicode.Zs, unicode.Cf):
		problem += " (a no-break space or another invisible character: delete it)"
	case strings.ContainsRune("“”„‘’", next):
		problem += " (a curly quote: use a straight one)"
	case strings.HasPrefix(rest, "```"):
		problem += " (a Markdown fence: delete it)"
	case strings.HasPrefix(rest, "//"), strings.HasPrefix(rest, "/*"), next == '#':
		problem += " (JSON has no comments, and TOML's start with #)"
	case strings.HasSuffix(before, ",") && (next == '}' || next == ']'):
		problem += " (delete the comma before the bracket)"
	}
	return fmt.Errorf("%s: %s: %s", file, textenc.Position(text, offset), problem)
}

// offsetOf lets a column be counted in characters, where the parser counts bytes.
func offsetOf(text []byte, syntax *toml.DecodeError) (offset int) {
	line, column := syntax.Position()
	for range line - 1 {
		offset += bytes.IndexByte(text[offset:], '\n') + 1
	}
	return offset + max(column-1, 0)
}

// quotation matches what the parsers repeat of a value, which may be a secret.
var quotation = regexp.MustCompile(`(:| but got)? U\+[0-9A-F]+( '.')?|: strconv\..*`)

func withoutQuotations(problem string) string { return quotation.ReplaceAllString(problem, "") }

var quotedCharacter = regexp.MustCompile(`^invalid character '.+?' `)

func (l *loader) readJSON(file string, text []byte) (table, error) {
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); ok {
		problem := quotedCharacter.ReplaceAllString(syntax.Error(), "invalid character ")
		return nil, syntaxError(file, text, max(int(syntax.Offset)-1, 0), problem)
	}
	tokens := json.NewDecoder(bytes.NewReader(text))
	tokens.UseNumber()
	entries, ok := l.nextJSON(tokens, place{file: file}).(table)
	if !ok {
		return nil, fmt.Errorf("%s must hold one object, in curly brackets", file)
	}
	return entries, nil
}

// nextJSON reads a value of a text whose syntax has been checked. Unlike json.Unmarshal, it notices a repeated key.
func (l *loader) nextJSON(tokens *json.Decoder, at place) any {
	value, _ := tokens.Token()
	switch value {
	case json.Delim('['):
		items := []any{}
		for tokens.More() {
			items = append(items, l.nextJSON(tokens, at.item(len(items))))
		}
		value = items
	case json.Delim('{'):
		entries := table{}
		for tokens.More() {
			name, _ := l.nextJSON(tokens, at).(string)
			if _, isRepeated := entries[name]; isRepeated {
				l.fail(at.child(name), "is given twice")
			}
			entries[name] = l.nextJSON(tokens, at.child(name))
		}
		value = entries
	default:
		return value
	}
	_, _ = tokens.Token() // the closing bracket
	return value
}
