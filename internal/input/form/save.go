package form

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"mime/multipart"
	"os"
	"path"
	"regexp"
	"strings"
	"unicode"
)

// Save copies an upload into a folder, which it creates if needed, and returns the file name that it chose. It never
// replaces a file, and cannot write outside the folder, not even through a symbolic link.
func Save(file *multipart.FileHeader, folder string) (name string, err error) {
	source, err := file.Open()
	if err != nil {
		return "", err
	}
	defer source.Close()
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return "", err
	}
	root, err := os.OpenRoot(folder)
	if err != nil {
		return "", err
	}
	defer root.Close()
	target, name, err := createUnique(root, safeName(file.Filename))
	if err != nil {
		return "", err
	}
	_, err = io.Copy(target, source)
	err = errors.Join(err, target.Close())
	if err != nil {
		return "", errors.Join(err, root.Remove(name))
	}
	return name, nil
}

// createUnique creates a new file, and returns it with its name. If a.txt is taken it tries a-2.txt to a-9.txt, and
// then random numbers, so that a popular name does not need many attempts.
func createUnique(root *os.Root, wanted string) (*os.File, string, error) {
	extension, name := path.Ext(wanted), wanted
	for n := 2; ; n++ {
		file, err := root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
		if !errors.Is(err, fs.ErrExist) {
			return file, name, err
		}
		mark := n
		if n > 9 {
			mark = rand.Int()
		}
		name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(wanted, extension), mark, extension)
	}
}

// deviceName matches the names that Windows reserves for devices.
var deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)`)

// safeName turns a client's file name into one that is valid on every system, is not hidden, and has no folders.
func safeName(name string) string {
	const longest = 200
	name = strings.Map(func(r rune) rune {
		if !unicode.IsGraphic(r) || strings.ContainsRune(`<>:"|?*`, r) {
			return '_'
		}
		return r
	}, baseName(name))
	extension := path.Ext(name)
	if len(name) > longest {
		if len(extension) > longest/4 {
			extension = ""
		}
		name = strings.ToValidUTF8(name[:longest-len(extension)], "") + extension
	}
	name = strings.Trim(name, ". ")
	if name == "" {
		return "upload"
	}
	if deviceName.MatchString(name) {
		return "_" + name
	}
	return name
}
