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

// Save copies an upload into a folder, which it makes if needed, and gives the name that it chose.
// It never replaces a file, and cannot leave the folder, not even by a link inside it.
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

// createUnique counts up a few times, and then takes a random mark, so that a popular name stays cheap.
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

var deviceName = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)`)

// safeName makes a client's name one visible file name that every system takes.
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
