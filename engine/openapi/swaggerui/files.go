package swaggerui

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	_ "embed"
	"encoding/hex"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/swaggest/swgui/v5/static"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/serving/exchange"
)

//go:embed start.js
var startScript []byte

type file struct {
	// Version changes with the content. It is in the file's URL, so a browser may keep the file for long.
	Version     string
	contentType string
	content     []byte
	isGzipped   bool
}

var files = sync.OnceValue(func() map[string]file {
	const script = "text/javascript; charset=utf-8"
	return map[string]file{
		"start":  newFile(script, startScript, false),
		"bundle": newFile(script, embedded("swagger-ui-bundle.js.gz"), true),
		"style":  newFile("text/css; charset=utf-8", embedded("swagger-ui.css.gz"), true),
		"icon":   newFile("image/png", embedded("favicon-32x32.png"), false),
	}
})

func newFile(contentType string, content []byte, isGzipped bool) file {
	sum := sha256.Sum256(content)
	return file{hex.EncodeToString(sum[:8]), contentType, content, isGzipped}
}

func embedded(name string) []byte {
	content, err := static.FS.ReadFile(name)
	if err != nil {
		panic("swaggerui: this version of swgui lacks " + name)
	}
	return content
}

func serveFile(c *engine.Context, name string) error {
	f, ok := files()[name]
	if !ok {
		return engine.Error(http.StatusNotFound, "")
	}
	c.Header().Add("Vary", "Accept-Encoding")
	if c.Query("v") == f.Version { // During a deployment, this content must not be cached under the URL of another version.
		c.Cache(365 * 24 * time.Hour)
	}
	c.Header().Set("Content-Type", f.contentType)
	if f.isGzipped {
		if !takesGzip(c) {
			return unzip(c, f.content)
		}
		c.Header().Set("Content-Encoding", "gzip")
	}
	_, err := c.Write(f.content)
	return err
}

// takesGzip reports whether a file can be sent with gzip. It cannot behind middleware that has announced an
// encoding, since that would compress the file again.
func takesGzip(c *engine.Context) bool {
	isEncoded := c.Header().Get("Content-Encoding") != "" || (*exchange.Exchange)(c).IsEncodedOutside()
	return !isEncoded && len(httpheader.AcceptedCodings(c.Request().Header["Accept-Encoding"], "gzip")) > 0
}

func unzip(w io.Writer, content []byte) error {
	plain, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return err
	}
	_, err = io.Copy(w, plain)
	return err
}
