package exchange

// A handler states what its resource is like, and the request's conditions are checked against that. A handler
// that changes the resource states it twice. The conditions are about the first state, and the second is for the client:
//
//	c.ETag("1") // This is compared with If-Match.
//	c.ETag("2") // This is only sent.

import (
	"net/http"
	"time"

	"github.com/flight/flight/internal/common/httpheader"
)

// conditions is what a request's conditions are checked against. Branches share it, so it is replaced and never changed.
type conditions struct {
	httpheader.Validators
	isChecked bool // IfMatch has been called, so the handler has the result and nothing is checked again.
}

// IfMatch returns an error unless the request's If-Match names the tag.
func (x *Exchange) IfMatch(tag string) error {
	x.conditions = &conditions{isChecked: true}
	if x.request.Header["If-Match"] == nil {
		return x.fail(http.StatusPreconditionRequired, "send the resource's ETag in an If-Match header")
	}
	current := httpheader.Validators{ETag: httpheader.QuoteETag(tag)}
	if status, _ := current.Check(x.request); status == http.StatusPreconditionFailed {
		return x.preconditionError()
	}
	return nil
}

// ETag sets the entity tag, and reports whether the request is thereby answered, with 304 or 412.
func (x *Exchange) ETag(tag string) (answered bool) {
	tag = httpheader.QuoteETag(tag)
	x.response.Header().Set("ETag", tag)
	c := x.ownConditions()
	if c.ETag == "" || httpheader.IsRead(x.request) {
		c.ETag = tag
	}
	return x.checkConditions()
}

// LastModified is like ETag, for a time.
func (x *Exchange) LastModified(modified time.Time) (answered bool) {
	if modified.IsZero() {
		return false
	}
	x.response.Header().Set("Last-Modified", modified.UTC().Format(http.TimeFormat))
	c := x.ownConditions()
	if c.Modified.IsZero() || httpheader.IsRead(x.request) {
		c.Modified = modified
	}
	return x.checkConditions()
}

// ownConditions replaces x.conditions by a copy that may be changed, and returns it.
func (x *Exchange) ownConditions() *conditions {
	own := new(conditions)
	if x.conditions != nil {
		*own = *x.conditions
	}
	x.conditions = own
	return own
}

// checkConditions checks the request's conditions against the validators so far, and reports whether the request
// is answered. A 304 is not final while the other validator could still change it.
func (x *Exchange) checkConditions() (answered bool) {
	if x.conditions.isChecked {
		return false
	}
	x.needsChecks = true
	status, isFinal := x.conditions.Check(x.request)
	switch status {
	case http.StatusPreconditionFailed:
		x.response.FailPrecondition()
		return true
	case http.StatusNotModified:
		x.response.NotModified()
		if isFinal {
			x.response.SetStatus(status)
		}
		return isFinal
	}
	return false
}

// lacksRequiredETag reports whether If-Match has failed because the handler has set Last-Modified but no ETag.
func (x *Exchange) lacksRequiredETag() bool {
	c, status := x.conditions, x.response.Status()
	if c == nil || c.isChecked || c.Modified.IsZero() || !c.AwaitsETag(x.request) {
		return false
	}
	isSuccess := status < http.StatusMultipleChoices || status == http.StatusNotModified
	return isSuccess && !x.response.Released() && x.response.Header().Get("ETag") == ""
}

func (x *Exchange) preconditionError() error {
	return x.fail(http.StatusPreconditionFailed, "the resource is not in the state that the request's conditions expect")
}
