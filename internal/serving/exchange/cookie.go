package exchange

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/serving/httpio"
)

// SetCookie adds a cookie to the response, with safe defaults.
func (x *Exchange) SetCookie(cookie *http.Cookie) error {
	if cookie == nil {
		return errors.New("c.SetCookie got a nil cookie")
	}
	complete := *cookie
	if complete.Path == "" {
		complete.Path = "/"
	}
	if complete.SameSite == 0 {
		complete.SameSite = http.SameSiteLaxMode
	}
	complete.Secure = complete.Secure || x.Client().Scheme == "https"
	if err := complete.Valid(); err != nil {
		return fmt.Errorf("setting a cookie: %w", err)
	}
	if response := x.responseForCookie(); response != nil {
		http.SetCookie(response, &complete)
	} else {
		x.Logger().Warn().Str("cookie", complete.Name).Msg("a cookie is not sent: the response had begun before the commit")
	}
	return nil
}

// responseForCookie returns the response on which to set a cookie, or nil if it is too late. Usually that is the
// exchange's own. For a finish function that commits, it is the root response, which the client will get: the
// exchange's own may have gone through middleware that has copied its headers already.
func (x *Exchange) responseForCookie() *httpio.Response {
	l := x.lifecycle()
	for l.phase.Load() == handedOver {
		l = l.parent
	}
	switch phase, result := l.snapshot(); {
	case x.isLate, phase == running, phase == committing && result.outcome != nil:
		return x.response
	case phase == committing && !l.root.response.Released():
		return l.root.response
	}
	return nil
}
