package engine

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"

	"github.com/flight/flight/internal/wire"
)

// limitBody puts the limits between the request's body and all who read it.
func (c *Context) limitBody() {
	if c.request.Body == nil {
		return
	}
	if c.state.body == nil {
		c.use().body = wire.NewBody(c.request.Body)
		c.request.Body = c.state.body
	}
	c.state.body.Limit(c.bodyLimit())
}

// guardBody comes before routing, since net/http waits for the body of a refused request too.
func (c *Context) guardBody() {
	if limit := c.stallLimit(); limit > 0 && c.request.Body != nil {
		c.limitBody()
		c.state.body.Guard(c.response, c.request, limit)
	}
}

// Body gives the request's body. It can be called again, and Request().Body can be read after it.
func (c *Context) Body() ([]byte, error) {
	if c.request.Body == nil || c.request.Body == http.NoBody {
		return nil, nil
	}
	body, err := c.body().Bytes(c.request.ContentLength, c.memoryLimit())
	if inner := c.state.innerBody.Load(); err != nil && inner != nil && !c.state.abandoned.Load() {
		body, err = inner.Bytes(-1, c.memoryLimit()) // it has been read behind middleware that wrapped it
	}
	return body, cmp.Or(c.bodyFailure(err), err)
}

// body also limits one that middleware has put in place, such as a decompressor.
func (c *Context) body() *wire.Body {
	body, ok := c.request.Body.(*wire.Body)
	if !ok {
		body = wire.NewBody(c.request.Body)
		body.Limit(c.bodyLimit())
		c.request.Body = body
		c.use().innerBody.Store(body)
	}
	return body
}

// checkUncompressed keeps a body that nothing has decompressed from being read as text.
func (c *Context) checkUncompressed() error {
	if coding := c.request.Header["Content-Encoding"]; len(coding) > 0 && coding[0] != "" && !strings.EqualFold(coding[0], "identity") {
		return Error(http.StatusUnsupportedMediaType, fmt.Sprintf("the body has the Content-Encoding %.40q: send it uncompressed", coding[0]))
	}
	return nil
}

// bodyFailure gives the client's share in an error that came up while its body was read, or nil.
func (c *Context) bodyFailure(err error) error {
	if err == nil {
		return nil
	}
	body, ok := c.request.Body.(*wire.Body)
	if !ok || body.Err() == nil {
		return nil
	}
	return refusalOf(body.Err())
}

// bodyLimit bounds all that is read, and memoryLimit what of it is kept in memory.
func (c *Context) bodyLimit() int64 {
	if c.endpoint.bodyLimit == 0 && c.isMultipart() {
		return c.program.config.UploadLimit
	}
	return c.memoryLimit()
}

func (c *Context) memoryLimit() int64 {
	return limit(c.endpoint.bodyLimit, c.program.config.BodyLimit, math.MaxInt64)
}

func tooLarge(most int64) *HTTPError {
	return Error(http.StatusRequestEntityTooLarge, fmt.Sprintf("the body is larger than %d bytes", most))
}

// bodyRefusal blames the client for an error that a handler has got from reading the body, or gives nil.
func (c *Context) bodyRefusal(err error) *HTTPError {
	_, isLarge := errors.AsType[*http.MaxBytesError](err)
	if body := c.state.body; isLarge || body != nil && body.Err() != nil && errors.Is(err, body.Err()) {
		return refusalOf(err)
	}
	return nil
}

func refusalOf(readErr error) *HTTPError {
	refusal := Error(http.StatusBadRequest, "the body was cut short or badly framed")
	if large, ok := errors.AsType[*http.MaxBytesError](readErr); ok {
		refusal = tooLarge(large.Limit)
	}
	if errors.Is(readErr, os.ErrDeadlineExceeded) {
		refusal = Error(http.StatusRequestTimeout, "the body has stopped arriving")
	}
	refusal.Cause = readErr
	return refusal
}
