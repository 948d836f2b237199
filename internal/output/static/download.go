package static

import (
	"io"
	"net/http"
	"net/url"
	"strings"
	"unicode"
)

// Download sends content as an attachment under the base of name, which may come from a user. It keeps a Content-Type
// that is already set, and does not close content. The codings are the Content-Encoding of its bytes, and may be nil.
func Download(w http.ResponseWriter, r *http.Request, name string, codings []string, content io.ReadSeeker) {
	name = baseName(name)
	header := w.Header()
	header.Set("Content-Disposition", attachment(name))
	header.Set("X-Content-Type-Options", "nosniff")
	if header.Get("Content-Type") == "" {
		header.Set("Content-Type", contentType(name))
	}
	modified := setValidators(header, stat(content))
	serveContent(w, r, codings, modified, content)
}

// baseName drops the folders from a name, with either kind of slash, and replaces the invisible characters that could
// disguise an extension.
func baseName(name string) string {
	name = strings.TrimRight(name, `/\`)
	name = name[strings.LastIndexAny(name, `/\`)+1:]
	if strings.Trim(name, ". ") == "" {
		return "download"
	}
	return strings.Map(func(c rune) rune {
		if unicode.In(c, unicode.Cc, unicode.Bidi_Control) || c == unicode.ReplacementChar {
			return '_'
		}
		return c
	}, name)
}

// attachment returns the Content-Disposition for a name. It has an ASCII form that every client reads alike and, if
// that differs, the exact name as well (RFC 8187).
func attachment(name string) string {
	plain := strings.Map(func(c rune) rune {
		if c > unicode.MaxASCII || c == '"' || c == '%' { // Some browsers decode %XX here.
			return '_'
		}
		return c
	}, name)
	value := `attachment; filename="` + plain + `"`
	if plain != name {
		value += "; filename*=UTF-8''" + strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
	}
	return value
}
