// Package corspolicy puts go-chi/cors to work with safer defaults than its own.
package corspolicy

import (
	"errors"
	"net/http"
	"regexp"
	"strings"

	"github.com/go-chi/cors"

	"github.com/flight/flight/internal/common/diag"
)

// Check refuses options that would allow more than their author meant.
func Check(options cors.Options) error {
	if len(options.AllowedOrigins) == 0 && options.AllowOriginFunc == nil {
		err := diag.Errorf("CORS names no origins.")
		if options.AllowCredentials { // "*" would be refused below
			return err.Fix(`List them in AllowedOrigins, as in "https://app.example.com".`)
		}
		return err.Fix(`List them in AllowedOrigins, or write "*" to allow all.`)
	}
	for _, origin := range options.AllowedOrigins {
		if options.AllowCredentials && admitsStrangers(origin) {
			return diag.Errorf("CORS allows credentials with the origin %q, so any site could act as your users.", origin).
				Fix(`List the origins, as in "https://app.example.com" or "https://*.example.com".`)
		}
		if _, host, hasScheme := strings.Cut(origin, "://"); strings.Contains(host, "/") || !hasScheme && origin != "null" && !strings.HasPrefix(origin, "*") {
			return diag.Errorf("no browser sends the CORS origin %q.", origin).Fix(`Give a scheme and a host, and no path: "https://app.example.com".`)
		}
	}
	return nil
}

// Warnings finds the origins that allow more than they seem to, or nothing.
func Warnings(options cors.Options) error {
	if options.AllowOriginFunc != nil && len(options.AllowedOrigins) > 0 {
		return diag.Errorf("CORS ignores AllowedOrigins, since AllowOriginFunc is set.").Fix("Remove one of them.")
	}
	var errs []error
	for _, origin := range options.AllowedOrigins {
		switch {
		case strings.Count(origin, "*") > 1:
			errs = append(errs, diag.Errorf("the CORS origin %q has two wildcards, and only one counts.", origin).Fix("List the origins, or use AllowOriginFunc instead."))
		case fitsOtherDomains(strings.ToLower(origin)):
			errs = append(errs, diag.Errorf("the CORS origin %q also fits domains that anyone can register.", origin).
				Fix(`Put the wildcard before your whole domain, as in "https://*.shop.example", or use AllowOriginFunc instead.`))
		case defaultPort.MatchString(origin):
			errs = append(errs, diag.Errorf("no browser sends the port of the CORS origin %q.", origin).Fix("Leave the port out."))
		}
	}
	return errors.Join(errs...)
}

// fitsOtherDomains is false for a wildcard that plainly stands for any host, or for a port.
func fitsOtherDomains(origin string) bool {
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
	// publicSuffix knows the common form, such as .co.uk, and not the whole list.
	publicSuffix = regexp.MustCompile(`^\.((ac|co|com|edu|gov|ne|net|or|org)\.[a-z]{2}|[a-z]{2,3})(:\d+)?$`)
	defaultPort  = regexp.MustCompile(`^https://.*:443$|^http://.*:80$`)
)

// admitsStrangers reports whether an origin's wildcard stands for more than a port or the subdomains of one domain.
func admitsStrangers(origin string) bool {
	before, after, hasWildcard := strings.Cut(origin, "*")
	if !hasWildcard {
		return origin == "null" // any page can get that origin from a sandboxed frame
	}
	isPort := after == "" && strings.Contains(before, "://") && strings.HasSuffix(before, ":")
	return !isPort && strings.Count(after, ".") < 2
}

// Asked returns the method that a preflight asks about, or "" if r is no preflight.
func Asked(r *http.Request) string {
	if r.Method != http.MethodOptions || r.Header["Origin"] == nil {
		return ""
	}
	return r.Header.Get("Access-Control-Request-Method")
}

// Clear removes what a policy has allowed.
func Clear(header http.Header) {
	for name := range header {
		if strings.HasPrefix(name, "Access-Control-") {
			delete(header, name)
		}
	}
}
