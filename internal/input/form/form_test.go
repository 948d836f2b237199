package form

import "testing"

func TestParseBody_BadEscapeIsAnErrorInAnyCharset(t *testing.T) {
	for _, test := range []struct{ body, charset string }{
		{"a=100%", ""}, {"a=100%", "utf-8"}, {"a=100%", "iso-8859-1"}, {"_charset_=utf-8&a=100%", ""}, {"\xef\xbb\xbfa=100%", ""},
	} {
		f, err := ParseBody([]byte(test.body), test.charset)
		if err != nil {
			t.Fatal(err)
		}
		if field := f.Find("a"); field.Err == nil {
			t.Errorf("%q in %q is read as %q, want an error", test.body, test.charset, field.Text)
		}
	}
}
