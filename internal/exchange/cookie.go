package exchange

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/flight/flight/internal/wire"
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

// responseForCookie gives the exchange's response, or nil if a finish function comes too late for any. Those of a success
// get the one that the client will get: their own may have gone through middleware or a mount that has copied its headers.
func (x *Exchange) responseForCookie() *wire.Response {
	if x.isLate {
		return x.response
	}
	for e, failed := x.end, false; ; e = e.outer {
		e.mu.Lock()
		sealed, isAnswered := e.sealed, e.branches < 0
		failed = failed || sealed && e.outcome != nil
		e.mu.Unlock()
		switch {
		case isAnswered: // and the headers are net/http's again
			return nil
		case !sealed || failed && e.outer == nil:
			return x.response
		case e.outer == nil && e.root.response.Released():
			return nil
		case e.outer == nil:
			return e.root.response
		}
	}
}
