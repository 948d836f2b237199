package static

import (
	"mime"
	"testing"
)

// register changes the process's type for an extension of webTypes, as a program would.
func register(t *testing.T, extension, contentType string) {
	t.Helper()
	before := mime.TypeByExtension(extension)
	if err := mime.AddExtensionType(extension, contentType); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = mime.AddExtensionType(extension, before) })
}

func TestTypes_BuiltInOverrideSystem(t *testing.T) {
	register(t, ".js", "text/plain")
	before := machineTypes[".js"]
	machineTypes[".js"] = mime.TypeByExtension(".js")
	defer func() { machineTypes[".js"] = before }()
	for name, want := range map[string]string{
		"a.js": "text/javascript; charset=utf-8", "A.JS": "text/javascript; charset=utf-8", "a.webm": "video/webm",
		"a.woff2": "font/woff2", "a.js.map": "application/json", "a.webmanifest": "application/manifest+json", "a": bytesType,
	} {
		if got := contentType(name); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
	if got := mime.TypeByExtension(".js"); got != "text/plain; charset=utf-8" {
		t.Errorf("the process's table has changed to %s", got)
	}
}

func TestTypes_RegisteredOverrideBuiltIn(t *testing.T) {
	register(t, ".xml", "application/x-mine")
	if got := contentType("a.xml"); got != "application/x-mine" {
		t.Errorf("got %s", got)
	}
}

func TestTypes_PassiveAreNeverExecutable(t *testing.T) {
	register(t, ".txt", "text/html")
	for _, name := range []string{"a.html", "a.HTM", "a.shtml", "a.xhtml", "a.svg", "a.svgz", "a.xml", "a.xsl", "a.rss", "a.js", "a.mjs", "a.wasm", "a.mhtml", "a.swf", "a.txt", "a"} {
		if got := passiveType(name); got != "" {
			t.Errorf("%s: got %s", name, got)
		}
	}
	for _, name := range []string{"a.MP4", "a.png", "a.pdf", "a.json", "a.docx"} {
		if got := passiveType(name); got != contentType(name) {
			t.Errorf("%s: got %s", name, got)
		}
	}
}
