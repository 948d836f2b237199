// Package corspolicy wraps go-chi/cors with safer defaults than its own.
//
// At start-up, [Check] and [Warnings] look for origins that allow more or less than their author meant, and [New]
// makes a [Policy] from the options. For each request, the policy then sets the CORS headers. It never writes a
// status or a body: answering a preflight is left to the caller.
package corspolicy

import (
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/go-chi/cors"

	"github.com/flight/flight/internal/common/diag"
)

// Check returns an error if the options name no origin, allow credentials from any site, or have an origin that no
// browser sends.
func Check(options cors.Options) error {
	if len(options.AllowedOrigins) == 0 && options.AllowOriginFunc == nil {
		err := diag.Errorf("CORS names no origins.")
		if options.AllowCredentials { // Suggesting "*" would lead to the next error.
			return err.Fix(`List them in AllowedOrigins, as in "https://app.example.com".`)
		}
		return err.Fix(`List them in AllowedOrigins, or write "*" to allow all.`)
	}
	for _, origin := range options.AllowedOrigins {
		if options.AllowCredentials && allowsAnySite(origin) {
			return diag.Errorf("CORS allows credentials with the origin %q, so any site could act as your users.", origin).
				Fix(`List the origins, as in "https://app.example.com" or "https://*.example.com".`)
		}
		_, host, hasScheme := strings.Cut(origin, "://")
		hasPath := strings.Contains(host, "/")
		lacksScheme := !hasScheme && origin != "null" && !strings.HasPrefix(origin, "*")
		if hasPath || lacksScheme {
			return diag.Errorf("no browser sends the CORS origin %q.", origin).Fix(`Give a scheme and a host, and no path: "https://app.example.com".`)
		}
	}
	return nil
}

// Warnings returns an error for each origin that allows more than it seems to, or that has no effect.
func Warnings(options cors.Options) error {
	if options.AllowOriginFunc != nil && len(options.AllowedOrigins) > 0 {
		return diag.Errorf("CORS ignores AllowedOrigins, since AllowOriginFunc is set.").Fix("Remove one of them.")
	}
	var errs []error
	for _, origin := range options.AllowedOrigins {
		switch {
		case strings.Count(origin, "*") > 1:
			errs = append(errs, diag.Errorf("the CORS origin %q has two wildcards, and only one counts.", origin).Fix("List the origins, or use AllowOriginFunc instead."))
		case matchesOtherDomains(strings.ToLower(origin)):
			errs = append(errs, diag.Errorf("the CORS origin %q also fits domains that anyone can register.", origin).
				Fix(`Put the wildcard before your whole domain, as in "https://*.shop.example", or use AllowOriginFunc instead.`))
		case defaultPort.MatchString(origin):
			errs = append(errs, diag.Errorf("no browser sends the port of the CORS origin %q.", origin).Fix("Leave the port out."))
		}
	}
	return errors.Join(errs...)
}

// matchesOtherDomains reports whether a wildcard also matches domains that anyone can register, as in
// "https://*shop.com" or "https://*.co.uk". It reports false for a wildcard that plainly stands for any host, or
// for a port.
func matchesOtherDomains(origin string) bool {
	before, after, hasWildcard := strings.Cut(origin, "*")
	if !hasWildcard {
		return false
	}
	label, domain, hasDomain := strings.Cut(after, ".")
	if !hasDomain && (label == "" || label[0] == ':') {
		return before != "" && !strings.HasSuffix(before, "://") && !strings.HasSuffix(before, ":")
	}
	return publicSuffix.MatchString("."+domain) || label != "" && !strings.Contains(domain, ".")
}

var (
	// publicSuffix matches the common forms of public suffix, such as .com and .co.uk, and not the whole list.
	publicSuffix = regexp.MustCompile(`^\.((ac|co|com|edu|gov|ne|net|or|org)\.[a-z]{2}|[a-z]{2,3})(:\d+)?$`)
	defaultPort  = regexp.MustCompile(`^https://.*:443$|^http://.*:80$`)
)

// allowsAnySite reports whether sites other than the author's can match an origin: it is "null", or its wildcard
// stands for more than a port or the subdomains of one domain.
func allowsAnySite(origin string) bool {
	before, after, hasWildcard := strings.Cut(origin, "*")
	if !hasWildcard {
		return origin == "null" // Any page can get that origin from a sandboxed frame.
	}
	isPort := after == "" && strings.Contains(before, "://") && strings.HasSuffix(before, ":")
	return !isPort && strings.Count(after, ".") < 2
}

// PreflightMethod returns the method that a preflight request asks about, or "" if r is not a preflight.
func PreflightMethod(r *http.Request) string {
	if r.Method != http.MethodOptions || r.Header["Origin"] == nil {
		return ""
	}
	return r.Header.Get("Access-Control-Request-Method")
}

// Clear removes the Access-Control headers that a policy has set.
func Clear(header http.Header) {
	for name := range header {
		if strings.HasPrefix(name, "Access-Control-") {
			delete(header, name)
		}
	}
}
