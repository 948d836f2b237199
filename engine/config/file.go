package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/utf8text"
)

// loadFile assigns the keys of a file. For a .env file it returns the variables instead, since real ones may
// override them.
func (l *loader) loadFile(root reflect.Value, file, prefix string) ([]variable, error) {
	text, err := readText(file)
	if err != nil {
		return nil, err
	}
	var entries table
	at := place{file: file, lines: map[string]int{}}
	switch formatOf(file) {
	case ".env":
		if prefix == "" {
			return nil, diag.Errorf("%s holds variables, and a prefix of \"\" reads none.", file).
				Fix(`Give Load the prefix of their names, as in "SHOP" for SHOP_PORT.`)
		}
		return readDotenv(file, string(text), prefix)
	case ".yaml":
		entries, err = l.readYAML(text, at)
	case ".json":
		entries, err = l.readJSON(file, text)
	default:
		entries, err = readTOML(file, text)
	}
	if err == nil {
		l.assignStruct(root, entries, at)
	}
	return nil, err
}

// formatOf returns the usual extension of a file's format, or "".
func formatOf(file string) string {
	name := strings.ToLower(filepath.Base(file))
	switch extension := filepath.Ext(name); {
	case extension == ".toml", extension == ".json", extension == ".yaml":
		return extension
	case extension == ".yml":
		return ".yaml"
	case strings.Contains(name+".", ".env."):
		return ".env"
	}
	return ""
}

// readText returns a file as UTF-8, with lines that end in "\n".
func readText(file string) ([]byte, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	if formatOf(file) == "" {
		return nil, fmt.Errorf("%s: the name must end in .env, .yaml, .yml, .toml or .json", file)
	}
	text, err := utf8text.Document(data, "")
	if err != nil {
		// None of the formats can declare a charset.
		return nil, fmt.Errorf("%s %s", file, strings.TrimSuffix(err.Error(), ", or declare its charset"))
	}
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))), nil
}
