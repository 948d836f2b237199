package config_test

import (
	"encoding/binary"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/config"
)

func TestDotenv_AnyEncodingAndName(t *testing.T) {
	data, err := os.ReadFile("testdata/version-1/shop.env")
	if err != nil {
		t.Fatal(err)
	}
	plain := strings.ReplaceAll(string(data), "\r\n", "\n")
	crlf := strings.ReplaceAll(plain, "\n", "\r\n")
	for name, text := range map[string]string{
		".env": plain, "app.env": crlf, ".env.local": "\ufeff" + crlf, "APP.ENV.test": asUTF16("\ufeff"+crlf, binary.LittleEndian),
	} {
		var got engine.Config
		err := config.Load(&got, file(t, name, text), "SHOP")
		equal(t, err, got, engine.Config{
			Name: "Café Zoë", Debug: true, BodyLimit: 10e6, Languages: []string{"en", "de-CH"}, Params: map[string]any{"secret": "a$b #c", "footer": "one\ntwo"},
		})
	}
}

func TestDotenv_ValuesStayWhole(t *testing.T) {
	for text, want := range map[string]string{
		` a b `: "a b", `a#b`: "a#b", `#fff`: "#fff", `a # b # c`: "a", ` # none`: "default", ``: "default", `""`: "default",
		`pa$$word`: "pa$$word", `a$B9x`: "a$B9x", `$2a$10$N9qo.u`: "$2a$10$N9qo.u", `"a$b"`: "a$b", `'${A}'`: "${A}", `"\${A}"`: "${A}",
		`a=b==`: "a=b==", `it's`: "it's", `" a # b " # c`: " a # b ", `'"a"'`: `"a"`, `"a \"b\""`: `a "b"`, `"a\nb\\"`: "a\nb\\",
		`'a\n'`: `a\n`, `C:\new\`: `C:\new\`, `"C:\new\Users"`: `C:\new\Users`, `"C:\\new"`: `C:\new`, `"\d+"`: `\d+`,
	} {
		got := engine.Config{Name: "default"}
		err := config.Load(&got, file(t, ".env", "SHOP_NAME="+text+"\nSHOP_ID=next"), "SHOP")
		equal(t, err, got, engine.Config{Name: want, ID: "next"})
	}
}

func TestDotenv_RealVariablesWin(t *testing.T) {
	t.Setenv("SHOP_BODYLIMIT", "1k")
	t.Setenv("SHOP_NAME", "real")
	t.Setenv("SHOP_ID", "")
	var got engine.Config
	before := os.Environ()
	err := config.Load(&got, file(t, ".env", "SHOP_BODY_LIMIT=wrong\nSHOP_NAME=${A}\nSHOP_ID=file\nSHOP_LAYOUT=a\nDEBUG=1"), "SHOP")
	equal(t, err, got, engine.Config{BodyLimit: 1000, Name: "real", ID: "file", Layout: "a"})
	equal(t, nil, os.Environ(), before)
}

func TestDotenv_ErrorsNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"A='a\nb'\n\nSHOP_DEBGU=Q731":                 ".env: line 4: SHOP_DEBGU is not a known variable.\n    Did you mean SHOP_DEBUG?",
		"SHOP_PORT=Q731":                              "line 1: SHOP_PORT must be a whole number",
		"SHOP_ID=a\nSHOP_ID=b":                        "line 2: SHOP_ID is given twice, also on line 1",
		"SHOP_ID=${Q731}":                             "not expanded",
		`SHOP_ID="$Q731/a"`:                           "not expanded",
		`SHOP_ID="$Q731"`:                             "not expanded",
		"a=1\nSHOP_ID=Q731$a":                         "not expanded",
		"SHOP_ID= #Q731":                              "may or may not begin a comment",
		`SHOP_ID="\\Q731\share"`:                      "may or may not be escapes",
		`SHOP_ID="Q731"b`:                             "after its closing quote",
		"SHOP_ID=“Q731”":                              "curly quotes",
		"A=1\nSHOP_ID=\"Q731":                         "line 2, column 1: the quote of SHOP_ID is not closed",
		"A=\"Q731\nSHOP_ID=\"a\"":                     "line 1, column 1: the quote of A is not closed",
		"SHOP_ID=a\nQ731":                             "line 2, column 1: expected NAME=value",
		"SHOP_ID: Q731":                               "use = for the colon",
		"set SHOP_ID=Q731":                            "shell's command",
		"A=1\n" + asUTF16("B=1", binary.LittleEndian): "UTF-16",
	} {
		err := config.Load(new(settings), file(t, ".env", text), "SHOP")
		mentions(t, err, want)
		if strings.Contains(fmt.Sprint(err), "Q731") {
			t.Errorf("the value shows: %v", err)
		}
	}
}

func TestDotenv_SkipsOtherProgramsLines(t *testing.T) {
	for _, line := range []string{
		"3D_SECURE=on", "NO_PROXY", "export EDITOR", "TZ # from the shell", "spring.hosts[0]=a", "OTHER: ${SHOP_ID}", "set -a", "source shop.env",
		"[mail]", "; a=\"b", "1_KEY=\"a\nSHOP_LAYOUT=b\n\"", "OTHER: 'a\nSHOP_LAYOUT=b'", `DIR="C:\tools\"`, "MOTTO='tis", "MYSHOP_ID",
	} {
		var got engine.Config
		err := config.Load(&got, file(t, ".env", "SHOP_ID=a\n"+line+"\nSHOP_NAME=\"b\""), "SHOP")
		equal(t, err, got, engine.Config{ID: "a", Name: "b"})
	}
}

func TestDotenv_RefusesLinesThatMayBeItsOwn(t *testing.T) {
	for _, text := range []string{
		"SHOP_ID", "shop_id a", "SHOP ID=a", "\u200bSHOP_ID=a", "$env:SHOP_ID='a'", "// SHOP_ID=a", "SHOP_HOSTS[0]=a",
		"SHOP_ID=-----BEGIN KEY-----\nMIIE+a/b", "SHOP_ID=a\n9a/b==", "SHOP_NAME=Tom and\nhis friend", "if false; then\nSHOP_DEBUG=1\nfi",
	} {
		mentions(t, config.Load(new(settings), file(t, ".env", text), "SHOP"), "expected NAME=value")
	}
}

func TestQuotes_TellTextFromPaths(t *testing.T) {
	read := func(text, want string) {
		var got engine.Config
		err := config.Load(&got, file(t, ".env", `SHOP_NAME="`+text+`"`), "SHOP")
		equal(t, err, got.Name, want)
	}
	for _, text := range []string{`Q:\nHow so?`, `A:\nYes`, `a:\n  b: 1`, `C:\none\nD:\ntwo`, `x:\n- a`, `Q:\r\nwhy`, `D:\nall done.`, `.\nNext`, `A:\tYes`} {
		read(text, strings.NewReplacer(`\n`, "\n", `\r`, "\r", `\t`, "\t").Replace(text))
	}
	for _, path := range []string{`C:\temp`, `Q:\nightly\reports`, `D:\nVidia`, `C:\temp;D:\tools`, `C:\temp\test.db?mode=ro`, `Z:\n8n`, `..\node`, `Q:\nWhy\Users`} {
		read(path, path)
	}
}
