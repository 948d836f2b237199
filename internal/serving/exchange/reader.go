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

// respondReader takes a reader for a download, which a graceful stop waits for as for any request.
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
		defer func() { _ = closeOnce() }() // all of it has been read, or the request has failed already
		// This runs on a goroutine of its own, where a panic would end the process. The call above repeats it.
		isIntact = context.AfterFunc(ctx, func() { _ = diag.Catch(closeOnce) })
		defer isIntact()
	}
	err := x.sendReader(reader)
	if !isIntact() || err != nil && ctx.Err() != nil && !errors.Is(context.Cause(ctx), errHeadKnown) {
		return ctx.Err() // that has cut the read short, even if it looked like the reader's end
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

// sectionOf returns the bytes that ranges count, or nil if the answer must be sent as the handler has begun it.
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
		return nil, nil // the handler knows better, or the body is short and has to fail
	}
	return section, err
}

// declareLength returns a file, which is not held, the exact length that a held response has. The result
// reads that much, also of a file that grows meanwhile.
func (x *Exchange) declareLength(file *os.File) io.Reader {
	header, size := x.response.Header(), httpio.SizeLeft(file)
	if size <= 0 || header.Get("Content-Encoding") != "" {
		return file
	}
	header.Set("Content-Length", strconv.FormatInt(x.response.Size()+size, 10))
	return io.LimitReader(file, size)
}

// mayBlock tells a pipe from bytes in memory or in a regular file.
func mayBlock(reader io.Reader) bool {
	if file, ok := reader.(fs.File); ok {
		info, err := file.Stat()
		return err != nil || !info.Mode().IsRegular()
	}
	_, inMemory := reader.(interface{ Len() int })
	return !inMemory
}

// mayDecode finds a reader that embeds a file and reads in a way of its own, so that its Seek may count other
// bytes. One that embeds an io.ReadSeeker has asked for Seek.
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
