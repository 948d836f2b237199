package engine

import (
	"cmp"
	"context"
	"html/template"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strconv"
	"sync"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/jsontype"
)

var (
	boolType   = reflect.TypeFor[bool]()
	readerType = reflect.TypeFor[io.Reader]()
)

// checkResult refuses a result that could only fail, at every request.
func checkResult(fn function, t reflect.Type) error {
	switch {
	case t != nil && slices.Contains(fn.In, sseType):
		return diag.Errorf("%s is an event stream, but returns %s.", fn.Name, t).Fix("Return nothing, or an error.")
	case t == nil || t.Implements(readerType):
		return nil
	}
	if bad := jsontype.Unencodable(cmp.Or(rowType(t), t)); bad != nil {
		return diag.Errorf("%s returns %s, but JSON has no form for %s.", fn.Name, t, bad).
			Fix(`Return another type, such as an iter.Seq[T] or an iter.Seq2[T, error]; or, for a field, tag it json:"-".`)
	}
	return nil
}

// respond writes a handler's result, by its dynamic type.
func (c *Context) respond(result any) error {
	switch value := result.(type) {
	case string:
		return c.respondText(value)
	case template.HTML:
		return c.writeString(htmlType, string(value))
	case []byte:
		return c.writeBytes(bytesType, value)
	case error:
		if !isNil(value) {
			return value // as JSON, it would be {} with a 200
		}
	case io.Reader:
		if !isNil(value) {
			return c.respondReader(value)
		}
	}
	if rowType(reflect.TypeOf(result)) != nil {
		return c.respondRows(reflect.ValueOf(result))
	}
	if isNil(result) && c.hasAnswered() {
		return nil // the handler has answered by itself, as with a redirect
	}
	if c.Ext() == "xml" {
		return c.writeXML(result)
	}
	return c.writeJSON(result)
}

func (c *Context) hasAnswered() bool {
	return c.response.Size() > 0 || c.response.Released() || c.response.Status()/100 == 3
}

func (c *Context) respondText(text string) error {
	_, err := c.response.WriteString(text)
	return err
}

func (c *Context) respondReader(reader io.Reader) error {
	c.response.DefaultType(bytesType)
	if mayBlock(reader) {
		c.endWithEngine()
		c.flushEveryWrite()
	} else if file, ok := reader.(*os.File); ok {
		c.declareLength(file)
	}
	if closer, ok := reader.(io.Closer); ok {
		closeOnce := sync.OnceValue(closer.Close)
		defer func() { _ = closeOnce() }() // all of it has been read, or the request has failed already
		// This runs on a goroutine of its own, where a panic would end the process. The call above repeats it.
		stop := context.AfterFunc(c.Context(), func() { _ = diag.Catch(closeOnce) })
		defer stop()
	}
	_, err := c.response.ReadFrom(reader)
	if err != nil && c.Context().Err() != nil {
		return c.Context().Err() // closing the reader has cut the read short
	}
	return err
}

// declareLength gives a file, which is not held, the exact length that a held response has.
func (c *Context) declareLength(file *os.File) {
	info, statErr := file.Stat()
	at, seekErr := file.Seek(0, io.SeekCurrent)
	if statErr == nil && seekErr == nil && info.Size() > at && c.Header().Get("Content-Encoding") == "" {
		c.Header().Set("Content-Length", strconv.FormatInt(c.response.Size()+info.Size()-at, 10))
	}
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

// closeResult closes a reader that came with an error, and so will not be sent.
func closeResult(result reflect.Value) {
	if !result.IsValid() {
		return
	}
	if reader, ok := reflect.TypeAssert[io.ReadCloser](result); ok && !isNil(reader) {
		_ = reader.Close() // the handler's error is the one to report
	}
}
