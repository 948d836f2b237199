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

// openBody puts the limits between the request's body and all who read it. It comes before matching,
// since net/http waits for the body of a refused request too.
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

// readBodyAhead leaves alone a body without a length that may be a dialogue, and one too large to keep.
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

func (x *Exchange) mayBeDuplex() bool {
	if x.request.ContentLength >= 0 || x.endpoint.BindsBody {
		return false
	}
	return x.endpoint.Streams || x.endpoint.MayForward || !bind.Reads(x.mediaType())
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
		body, err = inner.Bytes(-1, x.memoryLimit()) // it has been read behind middleware that wrapped it
	}
	return body, x.preferReadError(err)
}

// body also limits one that middleware has put in place, such as a decompressor.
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

// checkUncompressed keeps a body that nothing has decompressed from being read as text.
func (x *Exchange) checkUncompressed() error {
	if coding := x.request.Header["Content-Encoding"]; len(coding) > 0 && coding[0] != "" && !strings.EqualFold(coding[0], "identity") {
		return x.fail(http.StatusUnsupportedMediaType, fmt.Sprintf("the body has the Content-Encoding %.40q: send it uncompressed", coding[0]))
	}
	return nil
}

// preferReadError replaces an error that came up while the body was read, if reading itself has failed.
func (x *Exchange) preferReadError(err error) error {
	if body, ok := x.request.Body.(*httpio.Body); ok && err != nil && body.Err() != nil {
		return x.program.API.Error(readFailure(body.Err()))
	}
	return err
}

// bodyLimit bounds all that is read, and memoryLimit what of it is kept in memory.
func (x *Exchange) bodyLimit() int64 {
	if x.endpoint.BodyLimit == 0 && x.isMultipart() {
		return x.program.UploadLimit
	}
	return x.memoryLimit()
}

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

// bodyFailure blames the client for an error that a handler has got from reading the body.
func (x *Exchange) bodyFailure(err error) (Failure, bool) {
	_, isLarge := errors.AsType[*http.MaxBytesError](err)
	if body := x.limitedBody; isLarge || body != nil && body.Err() != nil && errors.Is(err, body.Err()) {
		return readFailure(err), true
	}
	return Failure{}, false
}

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
