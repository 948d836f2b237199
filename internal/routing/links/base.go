package links

import (
	"cmp"
	"net/url"
	"path"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/net"
)

// ParseBase parses Config.BaseURL. With an error it returns an empty URL, not nil, so that compiling can go on.
func ParseBase(text string) (*url.URL, error) {
	base, err := url.Parse(text)
	if err == nil && isBaseURL(base) {
		return base, nil
	}
	return &url.URL{}, diag.Errorf("Config.BaseURL is %q.", text).Fix(`Write it as in "https://example.com", "https://example.com/app" or "/app".`)
}

// isBaseURL reports whether a URL is a plain path, either alone or after an HTTP scheme and a host.
func isBaseURL(base *url.URL) bool {
	if base.User != nil || base.RawQuery != "" || base.Fragment != "" || !isBasePath(base) {
		return false
	}
	if base.Host == "" {
		return base.Scheme == ""
	}
	return base.Scheme == "http" || base.Scheme == "https"
}

// isBasePath reports whether a URL's path is empty, or is clean, absolute and without an encoded slash.
func isBasePath(base *url.URL) bool {
	trimmed := strings.TrimSuffix(base.Path, "/")
	if trimmed == "" {
		return true
	}
	isClean := trimmed[0] == '/' && path.Clean(trimmed) == trimmed && trimmed != "/"
	return isClean && !strings.Contains(strings.ToUpper(base.RawPath), "%2F")
}

// BasePath returns the path under which the application is served, without a trailing slash.
func (ix *Index) BasePath() string { return strings.TrimSuffix(ix.Base.Path, "/") }

func (ix *Index) baseOrigin() net.Origin {
	return net.Origin{Scheme: ix.Base.Scheme, Host: ix.Base.Host}
}

// relative adds the mount prefix to a link. It removes the scheme and the host if they are those of the request
// or, outside a request, those of the base URL. A link to another origin is made absolute, if a host is known.
func (ix *Index) relative(from *Request, link *url.URL) *url.URL {
	origin := ix.baseOrigin()
	link = from.mounted(link)
	if from != nil {
		origin = from.Origin
	}
	if isSameOrigin(link, origin) || ix.absolute(from, link).Host == "" {
		link.Scheme, link.Host = "", ""
	}
	return link
}

// absolute fills in the scheme, host and port that the link's route leaves open. They come from the base URL. If
// that has no host, the scheme and the port come from the request. The host never does, because the client
// chooses the Host header.
func (ix *Index) absolute(from *Request, link *url.URL) *url.URL {
	known := *ix.Base
	if known.Host == "" && from != nil {
		known.Scheme, known.Host = from.Origin.Scheme, from.Origin.Host
	}
	link.Scheme = cmp.Or(link.Scheme, known.Scheme, "https")
	link.Host = cmp.Or(link.Host, strings.TrimSuffix(ix.Base.Host, ":"+ix.Base.Port()))
	if port := known.Port(); port != "" && link.Host != "" && link.Scheme == known.Scheme {
		link.Host += ":" + port
	}
	return link
}

// mounted puts the prefix at which the engine is mounted before a link's path. The request may be nil.
func (r *Request) mounted(link *url.URL) *url.URL {
	if r == nil {
		return link
	}
	return Under(r.MountedAt, link)
}

// Under puts a prefix, which may be nil, before a link's path.
func Under(prefix, link *url.URL) *url.URL {
	if prefix != nil {
		link.Path, link.RawPath = prefix.Path+link.Path, prefix.EscapedPath()+link.EscapedPath()
	}
	return link
}

// isSameOrigin reports whether a link stays at an origin. It ignores the origin's port.
func isSameOrigin(link *url.URL, origin net.Origin) bool {
	host := (&url.URL{Host: origin.Host}).Hostname()
	return (link.Scheme == "" || link.Scheme == origin.Scheme) && (link.Host == "" || strings.EqualFold(link.Host, strings.TrimSuffix(host, ".")))
}
