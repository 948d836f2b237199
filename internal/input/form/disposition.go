package form

// Clients escape the names in a part's Content-Disposition in two ways. Browsers, curl and Node follow the HTML standard:
// they write a quote, CR and LF as %22, %0D and %0A, and leave a backslash as it is. Go and older clients put a
// backslash before a quote or a backslash. Nothing tells which it is, so both are undone.

import (
	"mime"
	"mime/multipart"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/input/utf8text"
)

// disposition holds the names in a part's Content-Disposition header.
type disposition struct {
	name, fileName string
	isNamed        bool // The name may be empty all the same.
}

var htmlEscapes = strings.NewReplacer("%22", `"`, "%0D", "\r", "%0A", "\n")

func dispositionOf(part *multipart.Part) disposition {
	line := part.Header.Get("Content-Disposition")
	kind, parameters, err := mime.ParseMediaType(line)
	if err != nil { // A backslash at the end of a name has hidden the closing quote.
		kind, parameters, _ = mime.ParseMediaType(strings.ReplaceAll(line, `\`, `\\`))
	}
	name, hasName := parameters["name"]
	d := disposition{name: htmlEscapes.Replace(name), fileName: parameters["filename"], isNamed: hasName && kind == "form-data"}
	if !strings.Contains(line, "filename*") { // That form has been decoded already.
		d.fileName = htmlEscapes.Replace(d.fileName)
	}
	return d
}

// uploadName returns the name of an uploaded file, in UTF-8 and without folders. It applies the form's charset only to
// a name that is not valid UTF-8, since most clients send UTF-8 whatever they declare.
func uploadName(name, charset string) string {
	text, err := utf8text.Text([]byte(name), charset)
	if err == nil && !utf8.ValidString(name) {
		name = string(text)
	}
	return baseName(strings.TrimRight(name, `/\`))
}

// baseName drops the folders that some clients send, with either kind of slash.
func baseName(name string) string {
	return strings.ToValidUTF8(name[strings.LastIndexAny(name, `/\`)+1:], string(utf8.RuneError))
}
