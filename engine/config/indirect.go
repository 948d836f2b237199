package config

// A variable whose name is not that of a key may still set one indirectly. SHOP_SHARDS_0_HOST names a field of a list's item,
// and SHOP_PASSWORD_FILE names a file that holds the password. Such variables are loaded after all others.
//
// A program may also have one for a purpose of its own, as SHOP_LOG_FILE beside a key named log. So a file
// replaces only a secret or an empty value, and a variable that cannot be used is a warning. It is a mistake
// only if the program would otherwise run with an empty secret.

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/utf8text"
)

// indirect is a variable that names a list's item, a file, or both.
type indirect struct {
	variable
	path      keyPath
	namesFile bool
}

// noteIndirect queues v for loadIndirect if it names a list's item or a file. It reports whether v has at least
// one such meaning.
func (l *loader) noteIndirect(root reflect.Value, words []string, v variable) bool {
	finder := pathFinder{loader: l, entersLists: true}
	paths := finder.pathsTo(root, words)
	namesFile := len(paths) == 0 && len(words) > 1 && words[len(words)-1] == "file"
	if namesFile {
		paths = finder.pathsTo(root, words[:len(words)-1])
	}
	switch {
	case len(paths) == 1:
		l.indirect = append(l.indirect, indirect{v, paths[0], namesFile})
	case len(paths) > 1:
		l.warn(mistake(v.at, renameAdvice, "may mean %s or %s", paths[0], paths[1]))
	case finder.sawItem:
		l.warn(mistake(v.at, "", "names an item of a list, but no single key of that item"))
	}
	return len(paths) > 0
}

// loadIndirect assigns the queued variables. It sorts them by key, so that a list comes before its items and grows
// by one item at a time. Variables for the same key are sorted by rank.
func (l *loader) loadIndirect(root reflect.Value) {
	slices.SortStableFunc(l.indirect, func(a, b indirect) int {
		return cmp.Or(comparePaths(a.path, b.path), cmp.Compare(a.rank(), b.rank()))
	})
	for _, v := range l.indirect {
		if l.isHidden(v.variable, v.path) {
			continue
		}
		held, gap := l.valueAt(root, v.path)
		if !held.IsValid() {
			l.warn(mistake(v.at, "", "is not used: another variable has replaced its list"))
			continue
		}
		isSecret := isSecretSetting(v.path, held.Type())
		err := cmp.Or(gap, l.conflictOf(v, held, isSecret))
		if err == nil {
			err = l.assignIndirect(root, v, held)
		}
		switch {
		case err == nil:
		case isSecret && isEmpty(held):
			l.unused = append(l.unused, unusedSecret{v, err})
		default:
			l.warn(mistake(v.at, "", "is not used: %w", err))
		}
	}
	l.reportUnusedSecrets(root)
}

// unusedSecret is a variable that failed to fill an empty secret.
type unusedSecret struct {
	indirect
	cause error
}

// reportUnusedSecrets records a mistake for each secret that is still empty, and a warning for the others. It runs
// last, since another variable may have filled a secret in the meantime.
func (l *loader) reportUnusedSecrets(root reflect.Value) {
	for _, v := range l.unused {
		held, _ := l.valueAt(root, v.path)
		if !held.IsValid() || isEmpty(held) {
			l.fail(v.at, "leaves %s empty: %w", v.path, v.cause)
		} else {
			l.warn(mistake(v.at, "", "is not used: %w", v.cause))
		}
	}
}

// rank orders the variables for one key, lowest first. A real variable comes before one of a .env file, and among
// those, one that holds the value comes before one that names a file.
func (v indirect) rank() (rank int) {
	if v.at.file != "" {
		rank += 2
	}
	if v.namesFile {
		rank++
	}
	return rank
}

// conflictOf returns the reason why a variable must leave its key as it is, or nil.
func (l *loader) conflictOf(v indirect, held reflect.Value, isSecret bool) error {
	earlier, isSet := l.setAt[origin{v.at.file, v.path.String()}]
	switch {
	case isSet:
		return fmt.Errorf("%s is set too", earlier.variable)
	case v.ambiguity != nil:
		return fmt.Errorf("it %w", v.ambiguity)
	case v.namesFile && !isSecret && !isEmpty(held):
		return fmt.Errorf("%s has a value, and a file replaces only a secret", v.path)
	}
	return nil
}

// isHidden reports whether v comes from a file, and a real variable has set its key or a list that contains the
// key.
func (l *loader) isHidden(v variable, path keyPath) bool {
	for i := range path {
		if _, isSet := l.setAt[origin{"", path[:i+1].String()}]; isSet && v.at.file != "" {
			return true
		}
	}
	return false
}

// assignIndirect assigns the value of v, or the content of the file that it names. It tries the value on a copy
// first, so that one that does not fit changes nothing.
func (l *loader) assignIndirect(root reflect.Value, v indirect, held reflect.Value) (err error) {
	text := v.value
	if v.namesFile {
		text, err = readSecret(v.value, held.Type())
	}
	if err != nil || trim(text) == "" { // A blank file is unset, as a blank variable is.
		return err
	}
	trial := newLoader(l.root)
	trial.assign(copyOf(held), text, v.at)
	if len(trial.mistakes) > 0 {
		return fmt.Errorf("its value is not a valid %s", held.Type())
	}
	l.setAt[origin{v.at.file, v.path.String()}] = v.at
	l.assign(root, nested(v.path, text), v.at)
	return nil
}

// secretLimit is far above the size of any key or certificate chain.
const secretLimit = 1 << 20

// readSecret returns the value that a file holds. Its errors leave out the file's name,
// which may be the secret itself, put into the wrong variable.
func readSecret(name string, t reflect.Type) (string, error) {
	info, err := os.Stat(name)
	if err != nil {
		return "", unreadable(err)
	}
	if !info.Mode().IsRegular() || info.Size() > secretLimit { // Reading a pipe or a terminal could wait forever.
		return "", errors.New("its file is not a regular file of at most 1 MiB")
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return "", unreadable(err)
	}
	return secretIn(data, t), nil
}

// unreadable returns the error for a secret's file that cannot be read. It does not wrap the cause, because
// fs.ErrNotExist would tell Load's caller that the configuration file is missing.
func unreadable(err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	return fmt.Errorf("its file cannot be read (%s)", err.Error())
}

// secretIn returns the secret in a file's content, without what an editor or echo adds to one line of text.
// Several lines, such as a PEM key, keep their last line end, and binary data keeps every byte.
func secretIn(data []byte, t reflect.Type) string {
	text := string(data)
	if t.Kind() != reflect.Slice || t.Elem().Kind() != reflect.Uint8 {
		text = withoutMark(data)
	}
	line := strings.TrimRight(text, "\r\n")
	if !isOneLine(line) {
		return text
	}
	return line
}

// withoutMark decodes a text that starts with a byte-order mark, as Windows saves it.
func withoutMark(data []byte) string {
	if bytes.HasPrefix(data, []byte("\xff\xfe")) || bytes.HasPrefix(data, []byte("\xfe\xff")) {
		decoded, err := utf8text.Document(data, "")
		if err == nil {
			return string(decoded)
		}
	}
	return strings.TrimPrefix(string(data), "\ufeff")
}

func isOneLine(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\t' })
}

// isSecretSetting reports whether a key is named like a secret, and can hold one.
func isSecretSetting(path keyPath, t reflect.Type) bool {
	isText := t.Kind() == reflect.String || t.Kind() == reflect.Slice || scalar.IsText(t)
	return isText && secretKey.MatchString(fold(path.lastKey()))
}

func isEmpty(value reflect.Value) bool {
	return value.IsZero() || value.Kind() == reflect.Slice && value.Len() == 0
}

func (l *loader) warn(warning error) { l.warnings = append(l.warnings, warning) }

// reportWarnings logs the warnings, or turns them into mistakes if the target has a StrictLevel of 2 or more.
func (l *loader) reportWarnings(root reflect.Value) {
	_, level := l.fieldOf(root, "strict_level")
	if level.CanInt() && level.Int() >= 2 {
		l.mistakes = append(l.mistakes, l.warnings...)
		return
	}
	for _, warning := range l.warnings {
		slog.Warn(warning.Error())
	}
}
