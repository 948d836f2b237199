package exchange

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"os"
	"strings"

	"github.com/flight/flight/internal/input/bind"
	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/serving/httpio"
)

// openBody wraps the request's body in its limits on size and on stalls. It runs before routing, since net/http
// also waits for the body of a refused request.
func (x *Exchange) openBody() {
	if x.request.Body == nil {
		return
	}
	request, body := httpio.Receive(x.response, x.request)
	x.setRequest(request)
	x.limitedBody = body
	body.Limit(x.bodyLimit())
	if stall := x.program.Servers.Stall(); stall > 0 {
		body.Guard(x.response, stall)
	}
}

// readAheadLimit bounds the memory that a body takes before anyone has asked for it.
const readAheadLimit = 10 << 20

// readBodyAhead reads the body into memory before a transaction begins. It skips a body that is too large to keep,
// and one that the client may send only in reply to the response.
func (x *Exchange) readBodyAhead() {
	if x.limitedBody == nil {
		return
	}
	limit := x.memoryLimit()
	if limit > readAheadLimit && (!x.endpoint.BindsBody || x.mediaType() == form.Multipart) {
		limit = readAheadLimit
	}
	if x.request.ContentLength <= limit && !x.mayBeDuplex() {
		x.limitedBody.ReadAhead(limit)
	}
}

// mayBeDuplex reports whether the body has no length, and the handler may read it while it writes the response.
func (x *Exchange) mayBeDuplex() bool {
	if x.request.ContentLength >= 0 || x.endpoint.BindsBody {
		return false
	}
	return x.endpoint.Streams || x.endpoint.MayForward || !bind.CanBind(x.mediaType())
}

func (x *Exchange) mediaType() string {
	mediaType, _ := form.MediaType(x.request)
	return mediaType
}

// Body returns the request's body.
func (x *Exchange) Body() ([]byte, error) {
	if x.request.Body == nil || x.request.Body == http.NoBody {
		return nil, nil
	}
	body, err := x.body().Bytes(x.request.ContentLength, x.memoryLimit())
	if err == nil {
		return body, nil
	}
	if inner := x.sharedData().innerBody; inner != nil {
		body, err = inner.Bytes(-1, x.memoryLimit()) // The body may have been read behind middleware that wrapped it.
	}
	return body, x.preferReadError(err)
}

// body returns the request's body under its limit. If middleware has replaced the body, as a decompressor does,
// the new one gets a limit too.
func (x *Exchange) body() *httpio.Body {
	body, ok := x.request.Body.(*httpio.Body)
	if !ok {
		body = httpio.NewBody(x.request.Body)
		body.Limit(x.bodyLimit())
		x.request.Body = body
		x.withSharedData(func(g *sharedData) { g.innerBody = body })
	}
	return body
}

// checkUncompressed returns a 415 if the body still has a Content-Encoding.
func (x *Exchange) checkUncompressed() error {
	if coding := x.request.Header["Content-Encoding"]; len(coding) > 0 && coding[0] != "" && !strings.EqualFold(coding[0], "identity") {
		return x.fail(http.StatusUnsupportedMediaType, fmt.Sprintf("the body has the Content-Encoding %.40q: send it uncompressed", coding[0]))
	}
	return nil
}

// preferReadError returns the 400, 408 or 413 for a failed read of the body in place of err, which has resulted
// from it. If reading has not failed, it returns err.
func (x *Exchange) preferReadError(err error) error {
	if body, ok := x.request.Body.(*httpio.Body); ok && err != nil && body.Err() != nil {
		return x.program.API.Error(readFailure(body.Err()))
	}
	return err
}

// bodyLimit returns the most bytes that may be read from the body.
func (x *Exchange) bodyLimit() int64 {
	if x.endpoint.BodyLimit == 0 && x.isMultipart() {
		return x.program.UploadLimit
	}
	return x.memoryLimit()
}

// memoryLimit returns the most bytes of the body that may be kept in memory.
func (x *Exchange) memoryLimit() int64 {
	switch own := x.endpoint.BodyLimit; {
	case own < 0:
		return math.MaxInt64
	case own > 0:
		return own
	}
	return x.program.BodyLimit
}

func (x *Exchange) isMultipart() bool {
	values := x.request.Header["Content-Type"]
	return len(values) > 0 && len(values[0]) >= len(form.Multipart) && strings.EqualFold(values[0][:len(form.Multipart)], form.Multipart)
}

func tooLarge(limit int64) Failure {
	return Failure{Status: http.StatusRequestEntityTooLarge, Message: fmt.Sprintf("the body is larger than %d bytes", limit)}
}

// bodyFailure reports whether a handler's error comes from reading the body, and returns the client error for it.
func (x *Exchange) bodyFailure(err error) (Failure, bool) {
	_, isLarge := errors.AsType[*http.MaxBytesError](err)
	if body := x.limitedBody; isLarge || body != nil && body.Err() != nil && errors.Is(err, body.Err()) {
		return readFailure(err), true
	}
	return Failure{}, false
}

// readFailure returns the client error for a failed read of the body.
func readFailure(readErr error) Failure {
	refusal := Failure{Status: http.StatusBadRequest, Message: "the body was cut short or badly framed"}
	if large, ok := errors.AsType[*http.MaxBytesError](readErr); ok {
		refusal = tooLarge(large.Limit)
	}
	if errors.Is(readErr, os.ErrDeadlineExceeded) {
		refusal = Failure{Status: http.StatusRequestTimeout, Message: "the body has stopped arriving"}
	}
	refusal.Cause = readErr
	return refusal
}
