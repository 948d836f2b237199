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
	switch final := x.responseInCommit(); {
	case final == nil:
		http.SetCookie(x.response, &complete)
	case final.Released():
		x.Logger().Warn().Str("cookie", complete.Name).Msg("a cookie is not sent: the response had begun before the commit")
	default:
		http.SetCookie(final, &complete)
	}
	return nil
}

// responseInCommit gives the response that the client will get, while the finish functions of a success run; else nil.
// By then the exchange's own may have gone through middleware or a mount that has copied its headers.
func (x *Exchange) responseInCommit() *wire.Response {
	if x.isLate {
		return nil
	}
	for e := x.end; e.isCommitting(); e = e.outer {
		if e.outer == nil {
			return e.root.response
		}
	}
	return nil
}

func (e *ending) isCommitting() bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.sealed && e.outcome == nil
}
