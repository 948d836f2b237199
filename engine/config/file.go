package config

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"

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
