package engine

import (
	"cmp"
	"net/url"
	"path"
	"strings"

	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/net"
)

// parseBaseURL gives an empty URL with its error, so that compiling can go on.
func parseBaseURL(text string) (*url.URL, error) {
	base, err := url.Parse(text)
	if err == nil && base.User == nil && base.RawQuery == "" && base.Fragment == "" && isBasePath(base) &&
		((base.Scheme == "http" || base.Scheme == "https") && base.Host != "" || base.Scheme == "" && base.Host == "") {
		return base, nil
	}
	return &url.URL{}, diag.Errorf("Config.BaseURL is %q.", text).Fix(`Write it as in "https://example.com", "https://example.com/app" or "/app".`)
}

func isBasePath(base *url.URL) bool {
	trimmed := strings.TrimSuffix(base.Path, "/")
	if trimmed == "" {
		return true
	}
	isClean := trimmed[0] == '/' && path.Clean(trimmed) == trimmed && trimmed != "/"
	return isClean && !strings.Contains(strings.ToUpper(base.RawPath), "%2F")
}

// basePath is the prefix that the application lives under, without a last slash.
func (p *program) basePath() string { return strings.TrimSuffix(p.base.Path, "/") }

// finishLink leaves a link relative if it stays at the request's origin or, where c is nil, at Config.BaseURL's.
func (p *program) finishLink(c *Context, link *url.URL) *url.URL {
	from := net.Origin{Scheme: p.base.Scheme, Host: p.base.Host}
	if link = withMountPrefix(c, link); c != nil {
		from = c.origin()
	}
	if isSameOrigin(link, from) || p.makeAbsolute(c, link).Host == "" {
		link.Scheme, link.Host = "", ""
	}
	return link
}

// makeAbsolute takes what the route does not fix from Config.BaseURL and, for the scheme and port only, from the request.
func (p *program) makeAbsolute(c *Context, link *url.URL) *url.URL {
	known := *p.base
	if known.Host == "" && c != nil {
		origin := c.origin()
		known.Scheme, known.Host = origin.Scheme, origin.Host
	}
	link.Scheme, link.Host = cmp.Or(link.Scheme, known.Scheme, "https"), cmp.Or(link.Host, strings.TrimSuffix(p.base.Host, ":"+p.base.Port()))
	if port := known.Port(); port != "" && link.Host != "" && link.Scheme == known.Scheme {
		link.Host += ":" + port
	}
	return link
}

// mountPrefixKey holds, in a request's context, the path under which its engine is mounted in others.
type mountPrefixKey struct{}

func withMountPrefix(c *Context, link *url.URL) *url.URL {
	if c == nil {
		return link
	}
	if prefix, ok := c.Context().Value(mountPrefixKey{}).(*url.URL); ok {
		link.Path, link.RawPath = prefix.Path+link.Path, prefix.EscapedPath()+link.EscapedPath()
	}
	return link
}
