// Package utf8text converts text in other encodings to UTF-8. Bytes that are not valid in their encoding cause an
// error with a line and column, and are never replaced in silence.
package utf8text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ErrUnknownCharset is wrapped by the error for a charset that cannot be read.
var ErrUnknownCharset = errors.New("unknown charset")

// Document converts JSON, XML, TOML or a form to UTF-8. The encoding is taken from a byte-order mark, or else from the
// zero byte that UTF-16 puts beside a first ASCII character, or else from charset, which may be "". The text of an
// error completes a sentence that starts with the document's name.
func Document(data []byte, charset string) ([]byte, error) {
	switch {
	case bytes.HasPrefix(data, []byte("\xef\xbb\xbf")):
		return validUTF8(bytes.TrimLeft(data, "\ufeff"))
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		text, err := utf32.UTF32(utf32.BigEndian, utf32.ExpectBOM).NewDecoder().Bytes(data)
		return checkDecoded(text, err, "UTF-32")
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return fromUTF16(data[2:], binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return fromUTF16(data[2:], binary.BigEndian)
	case len(data) >= 2 && data[0] != 0 && data[1] == 0:
		return fromUTF16(data, binary.LittleEndian)
	case len(data) >= 2 && data[0] == 0 && data[1] != 0:
		return fromUTF16(data, binary.BigEndian)
	case strings.HasPrefix(strings.ToLower(charset), "utf-16"):
		return validUTF8(data) // .NET declares UTF-16 for text that it then sends as UTF-8.
	}
	return Text(data, charset)
}

// JSON is like Document, but ignores the charset ISO-8859-1 if the data is valid UTF-8. JSON is UTF-8 by its standard,
// and Java's clients mislabel it.
func JSON(data []byte, charset string) ([]byte, error) {
	if charset != "" && utf8.Valid(data) {
		if declared, _ := htmlindex.Get(charset); declared == charmap.Windows1252 {
			charset = ""
		}
	}
	return Document(data, charset)
}

// Text decodes bytes in a declared charset. Without one, they must be UTF-8.
func Text(data []byte, charset string) ([]byte, error) {
	switch strings.ToLower(charset) {
	case "", "utf-8", "utf8", "us-ascii", "ascii":
		return validUTF8(data)
	}
	encoding, err := htmlindex.Get(charset)
	if err != nil {
		return nil, fmt.Errorf("is in the %w %q", ErrUnknownCharset, charset)
	}
	text, err := encoding.NewDecoder().Bytes(data)
	return checkDecoded(text, err, charset)
}

// checkDecoded returns a decoder's text, or an error if the decoder has failed or has written U+FFFD for bytes that it
// could not read.
func checkDecoded(text []byte, err error, charset string) ([]byte, error) {
	if at := bytes.Index(text, []byte("\ufffd")); at >= 0 || err != nil {
		return nil, fmt.Errorf("is not valid %s at %s", charset, Position(text, max(at, 0)))
	}
	return text, nil
}

// validUTF8 returns data if it is valid UTF-8, and otherwise an error that locates the first bad byte.
func validUTF8(data []byte) ([]byte, error) {
	if utf8.Valid(data) {
		return data, nil
	}
	at := 0
	for {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 {
			return nil, fmt.Errorf("is not UTF-8 at %s (byte 0x%02X): save it as UTF-8, or declare its charset", Position(data, at), data[at])
		}
		at += size
	}
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := rune(-1), 2
		if len(data) >= 2 {
			r = rune(order.Uint16(data))
		}
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
				r, size = pair, 4
			}
		}
		if !utf8.ValidRune(r) {
			return nil, fmt.Errorf("is not valid UTF-16 at %s", Position(text, len(text)))
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text, nil
}

// Position formats an offset in UTF-8 text as "line 3, column 7".
func Position(text []byte, offset int) string {
	before := text[:min(offset, len(text))]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Sprintf("line %d, column %d", 1+bytes.Count(before, []byte("\n")), 1+utf8.RuneCount(line))
}
