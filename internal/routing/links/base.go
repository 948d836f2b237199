package links

import (
	"cmp"
	"net/url"
	"path"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/net"
)

// ParseBase reads Config.BaseURL. It gives an empty URL with its error, so that compiling can go on.
func ParseBase(text string) (*url.URL, error) {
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

// BasePath is the prefix that the application lives under, without a last slash.
func (ix *Index) BasePath() string { return strings.TrimSuffix(ix.Base.Path, "/") }

func (ix *Index) baseOrigin() net.Origin {
	return net.Origin{Scheme: ix.Base.Scheme, Host: ix.Base.Host}
}

// relative leaves a link relative if it stays at the request's origin or, outside one, at the base URL's.
func (ix *Index) relative(from *Request, link *url.URL) *url.URL {
	origin := ix.baseOrigin()
	if link = from.mounted(link); from != nil {
		origin = from.Origin
	}
	if isSameOrigin(link, origin) || ix.absolute(from, link).Host == "" {
		link.Scheme, link.Host = "", ""
	}
	return link
}

// absolute takes what the route does not fix from the base URL and, for the scheme and port only, from the request.
func (ix *Index) absolute(from *Request, link *url.URL) *url.URL {
	known := *ix.Base
	if known.Host == "" && from != nil {
		known.Scheme, known.Host = from.Origin.Scheme, from.Origin.Host
	}
	link.Scheme, link.Host = cmp.Or(link.Scheme, known.Scheme, "https"), cmp.Or(link.Host, strings.TrimSuffix(ix.Base.Host, ":"+ix.Base.Port()))
	if port := known.Port(); port != "" && link.Host != "" && link.Scheme == known.Scheme {
		link.Host += ":" + port
	}
	return link
}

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

func isSameOrigin(link *url.URL, origin net.Origin) bool {
	host := (&url.URL{Host: origin.Host}).Hostname()
	return (link.Scheme == "" || link.Scheme == origin.Scheme) && (link.Host == "" || strings.EqualFold(link.Host, strings.TrimSuffix(host, ".")))
}
