package net_test

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/flight/flight/net"
)

var seedPatterns = []string{
	"/", "GET|POST /users/@id:[0-9]+", "/blog(/@a(/@b))", "/b/@a-@b", "/r/@a(.@b)", "/v2/*/tags/@a", "/files/@a:.+",
	"(/@a:(en|fr))/doc", `/n/\d{2}`, `/\@me/@@a`, "/café/@a:[а-я]+", "/@a:[^/]+/b", "*",
}

// fuzzTable returns nil for a pattern that is refused. Bits of options turn on case folding, an extension and a base path.
func fuzzTable(text string, options uint8) (*net.Table, *net.Pattern) {
	var extra net.Options
	settings := net.TableOptions{CaseInsensitive: options&1 != 0}
	if options&2 != 0 {
		extra.Extensions = []string{"json"}
	}
	if options&4 != 0 {
		settings.Base = "/app"
	}
	pattern, err := net.Parse(text, extra)
	if err != nil || len(text) > 200 {
		return nil, nil
	}
	table := net.NewTable(settings)
	if _, err := table.Add(net.Route{Pattern: pattern}); err != nil {
		return nil, nil
	}
	return table, pattern
}

func methodOf(p *net.Pattern) string { return append(p.Methods(), http.MethodGet)[0] }

func FuzzPattern(f *testing.F) {
	for _, pattern := range seedPatterns {
		f.Add(pattern, uint8(len(pattern)))
	}
	f.Add(`/@a:x\x00`, uint8(0))
	f.Fuzz(func(t *testing.T, text string, options uint8) {
		table, pattern := fuzzTable(text, options)
		if table == nil {
			return
		}
		if again, err := net.Parse(pattern.String(), net.Options{}); err != nil || again.String() != pattern.String() {
			t.Fatalf("%q prints as %q, which reads as %v, %v", text, pattern, again, err)
		}
		if sample := table.Sample(0); sample != nil && table.Find(new(net.Match), methodOf(pattern), sample) != net.Found {
			t.Fatalf("%q does not take its own sample %q", text, sample)
		}
	})
}

func FuzzPath(f *testing.F) {
	for _, target := range []string{"/", "/users/7", "/b/1-2", "/v2/a%2Fb//tags/x/", "/files/%2e%2e/x", "/caf%C3%A9/%D1%86", "/r/a.json", "/a%00"} {
		f.Add(target, false)
	}
	tables := map[bool]*net.Table{}
	for _, fold := range []bool{false, true} {
		tables[fold] = net.NewTable(net.TableOptions{CaseInsensitive: fold})
		for _, text := range seedPatterns[:len(seedPatterns)-1] {
			pattern, _ := net.Parse(text, net.Options{Extensions: []string{"json"}})
			if _, err := tables[fold].Add(net.Route{Pattern: pattern}); err != nil {
				f.Fatal(err)
			}
		}
	}
	f.Fuzz(func(t *testing.T, target string, fold bool) {
		u, err := url.ParseRequestURI(target)
		if err != nil || u.Path == "*" {
			return
		}
		segments := strings.Split(u.Path, "/")
		unsafe := slices.Contains(segments, ".") || slices.Contains(segments, "..") || strings.Contains(u.Path, "\x00") || !utf8.ValidString(u.Path)
		var m net.Match
		if outcome := tables[fold].Find(&m, http.MethodGet, u); (outcome == net.UnsafePath) != unsafe {
			t.Fatalf("%q yields %v, but unsafe is %v", target, outcome, unsafe)
		}
		for _, value := range append(m.Segments(), m.Param("a"), m.Param("b"), m.Splat()) {
			if !strings.Contains(u.Path, value) || !utf8.ValidString(value) {
				t.Fatalf("%q yields the value %q", target, value)
			}
		}
		tables[fold].Near(http.MethodPost, u, net.Origin{})
	})
}

func FuzzRoundTrip(f *testing.F) {
	for i, pattern := range seedPatterns {
		f.Add(pattern, "a/b", "1 +%", "/x//y/", uint8(i))
	}
	f.Fuzz(func(t *testing.T, text, a, b, rest string, options uint8) {
		table, pattern := fuzzTable(text, options)
		if table == nil {
			return
		}
		values, params := map[string]string{"a": a, "b": b, "*": rest}, net.Params{}
		for name, value := range values {
			if name != "*" || pattern.Has(name) {
				params[name] = value
			}
		}
		link, err := table.URL(0, params, net.Origin{})
		if err != nil {
			return
		}
		sent, err := url.ParseRequestURI(link.String())
		var m net.Match
		if err != nil || strings.HasPrefix(link.String(), "//") || strings.HasPrefix(link.String(), `/\`) || table.Find(&m, methodOf(pattern), sent) != net.Found {
			t.Fatalf("%q yields the link %q (%v)", text, link, err)
		}
		for name := range params {
			got := sent.Query().Get(name)
			if pattern.Has(name) {
				got = m.Param(name)
			}
			if got != values[name] {
				t.Fatalf("%q: %s comes back from %q as %q, not %q", text, name, link, got, values[name])
			}
		}
	})
}

func FuzzAccept(f *testing.F) {
	for _, header := range []string{"", "*/*", "text/*;q=0.5, application/json", `text/html;level="1,2";q=0`, "a/b;q=NaN,,"} {
		f.Add(header)
	}
	f.Fuzz(func(t *testing.T, header string) {
		offers := []string{"application/json", "text/html"}
		best := net.Negotiate([]string{header}, offers...)
		alone := slices.DeleteFunc(slices.Clone(offers), func(offer string) bool { return net.Negotiate([]string{header}, offer) == "" })
		if (best == "") != (len(alone) == 0) || best != "" && !slices.Contains(alone, best) {
			t.Fatalf("%q picks %q, but accepts %q", header, best, alone)
		}
		if got := net.Negotiate([]string{"text/html;q=0", header}, "text/html"); got != "" {
			t.Fatalf("%q undoes a refusal that stands before it", header)
		}
	})
}

func FuzzForwarding(f *testing.F) {
	f.Add("198.51.100.9, [2001:db8::1]:4711", "https", "example.test", false)
	f.Add(`for="[2001:db8::1]";proto=https;host="a`, "", "", true)
	proxies, err := net.ParseProxies([]string{"10.0.0.0/8"})
	if err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, claimed, scheme, host string, standard bool) {
		// The client has sent anything, and a trusted proxy has added what it saw.
		header := http.Header{"X-Forwarded-For": {claimed + ", 203.0.113.7"}, "X-Forwarded-Proto": {scheme + ", http"}, "X-Forwarded-Host": {host + ", site.test"}}
		if standard {
			header = http.Header{"Forwarded": {claimed + ", for=203.0.113.7;proto=http;host=site.test"}}
		}
		want := net.Client{Addr: netip.MustParseAddr("203.0.113.7"), Origin: net.Origin{Scheme: "http", Host: "site.test"}, Forwarded: true}
		if got := proxies.Client(&http.Request{RemoteAddr: "10.1.2.3:4", Host: "inner", Header: header}); got != want {
			t.Fatalf("behind the proxy, %q yields %+v", header, got)
		}
		raw := http.Header{"X-Forwarded-For": {claimed}, "X-Forwarded-Proto": {scheme}, "X-Forwarded-Host": {host}, "Forwarded": {claimed}}
		want.Forwarded = false
		if got := proxies.Client(&http.Request{RemoteAddr: "203.0.113.7:4", Host: "site.test", Header: raw}); got != want {
			t.Fatalf("from an untrusted peer, %q yields %+v", raw, got)
		}
		if got := proxies.Client(&http.Request{RemoteAddr: "10.1.2.3:4", Host: "inner", Header: raw}); !got.Addr.IsValid() || strings.ContainsAny(got.Host, "/@ \r\n") {
			t.Fatalf("%q yields %+v", raw, got)
		}
	})
}
