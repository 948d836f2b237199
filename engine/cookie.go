package engine

import (
	"errors"
	"fmt"
	"net/http"
)

// Cookie gives the value of a request's cookie, or "".
func (c *Context) Cookie(name string) string {
	if cookie, err := c.request.Cookie(name); err == nil {
		return cookie.Value
	}
	return ""
}

// SetCookie adds a cookie to the response. Its path defaults to "/" and its SameSite to Lax, and
// over HTTPS it is Secure. A cookie that net/http would change in silence is an error.
func (c *Context) SetCookie(cookie *http.Cookie) error {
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
	complete.Secure = complete.Secure || c.Scheme() == "https"
	if err := complete.Valid(); err != nil {
		return fmt.Errorf("setting a cookie: %w", err)
	}
	http.SetCookie(c.response, &complete)
	return nil
}
