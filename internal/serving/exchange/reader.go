package exchange

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/common/httpheader"
	"github.com/flight/flight/internal/output/static"
	"github.com/flight/flight/internal/serving/httpio"
)

// respondReader sends a reader that a handler has returned, and closes it. The reader counts as a download and not
// as a stream, so a graceful shutdown waits for it.
func (x *Exchange) respondReader(reader io.Reader) error {
	if mayBlock(reader) {
		x.cancelWith(x.program.Servers.Closed())
		x.response.KeepBodyReadable(x.limitedBody)
		if !x.lifecycle().HasFinishers() {
			x.flushEveryWrite()
		}
	}
	ctx, isIntact := x.request.Context(), func() bool { return true }
	if closer, ok := reader.(io.Closer); ok {
		closeOnce := sync.OnceValue(closer.Close)
		defer func() { _ = closeOnce() }() // All of it has been read, or the request has failed already.
		// The end of the context closes the reader on another goroutine, where a panic would end the process.
		// So it is caught here, and the deferred call above raises it again.
		isIntact = context.AfterFunc(ctx, func() { _ = diag.Catch(closeOnce) })
		defer isIntact()
	}
	err := x.sendReader(reader)
	if !isIntact() || err != nil && ctx.Err() != nil && !errors.Is(context.Cause(ctx), errHeadKnown) {
		return ctx.Err() // The context has interrupted the read, even if that looked like the reader's end.
	}
	return err
}

// sendReader answers ranges where the reader and the response allow it, and else copies what is left.
func (x *Exchange) sendReader(reader io.Reader) error {
	if x.response.Size() == 0 && !x.response.Released() {
		static.SetTypeByName(x.response.Header(), reader)
	}
	x.response.DefaultType(bytesType)
	section, err := x.sectionOf(reader)
	if err != nil {
		return err
	}
	if section != nil {
		// Like any other result, this one leaves the first WriteHeader to middleware.
		return x.serveContent(x.response.SetStatus, func(w http.ResponseWriter, r *http.Request) error { return static.Inline(w, r, section) })
	}
	if file, ok := reader.(*os.File); ok && !mayBlock(file) {
		reader = x.declareLength(file)
	} else if mayBlock(reader) && x.lifecycle().HasFinishers() {
		reader = &heldReader{source: reader, x: x, until: time.Now().Add(readerHold)}
	}
	_, err = x.response.ReadFrom(reader)
	return err
}

// sectionOf returns the part of the reader that Range requests refer to, or nil if ranges cannot be served.
func (x *Exchange) sectionOf(reader io.Reader) (*static.Section, error) {
	if _, seeks := reader.(io.Seeker); !seeks || !httpheader.IsRead(x.request) || !x.response.IsBlank() || x.IsEncodedOutside() {
		return nil, nil
	}
	if mayDecode(reflect.TypeOf(reader)) {
		return nil, nil
	}
	set := x.response.Header()
	if strings.EqualFold(set.Get("Accept-Ranges"), "none") || set.Get("Content-Range") != "" || x.response.HasTrailers() {
		return nil, nil
	}
	section, err := static.Measure(reader)
	if declared := set.Get("Content-Length"); section != nil && declared != "" && declared != strconv.FormatInt(section.Size(), 10) {
		return nil, nil // The handler's length wins. If the body is shorter, the request fails.
	}
	return section, err
}

// declareLength sets Content-Length for a file, which is not held and so would be sent without one. The reader
// that it returns stops at that length, even if the file grows.
func (x *Exchange) declareLength(file *os.File) io.Reader {
	header, size := x.response.Header(), httpio.SizeLeft(file)
	if size <= 0 || header.Get("Content-Encoding") != "" {
		return file
	}
	header.Set("Content-Length", strconv.FormatInt(x.response.Size()+size, 10))
	return io.LimitReader(file, size)
}

// mayBlock reports whether a reader may wait for data, as a pipe does, unlike bytes in memory or a regular file.
func mayBlock(reader io.Reader) bool {
	if file, ok := reader.(fs.File); ok {
		info, err := file.Stat()
		return err != nil || !info.Mode().IsRegular()
	}
	_, inMemory := reader.(interface{ Len() int })
	return !inMemory
}

// mayDecode reports whether t has a Read method of its own but inherits Seek, as a decoder that embeds a file
// does. Its Seek may then count other bytes than Read returns. A type that embeds an interface with Seek, such as
// io.ReadSeeker, is taken to seek correctly.
func mayDecode(t reflect.Type) bool {
	if !inject.IsPromoted(t, "Seek") || inject.IsPromoted(t, "Read") {
		return false
	}
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return !slices.ContainsFunc(slices.Collect(t.Fields()), func(f reflect.StructField) bool {
		return f.Anonymous && f.Type.Kind() == reflect.Interface && f.Type.Implements(reflect.TypeFor[io.Seeker]())
	})
}
