package net

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Proxies is the set of peers whose forwarding headers are trusted. The zero value trusts nobody.
type Proxies struct {
	networks []netip.Prefix
	unix     bool
}

// ParseProxies reads addresses, networks such as "10.0.0.0/8", and the word "unix" for peers on a Unix socket.
func ParseProxies(list []string) (Proxies, error) {
	var p Proxies
	for _, text := range list {
		text = strings.TrimSpace(text)
		if text == "unix" {
			p.unix = true
		} else if network, err := netip.ParsePrefix(text); err == nil {
			p.networks = append(p.networks, network)
		} else if addr, err := netip.ParseAddr(text); err == nil {
			p.networks = append(p.networks, netip.PrefixFrom(addr.Unmap(), addr.Unmap().BitLen()))
		} else {
			return Proxies{}, fmt.Errorf("%q is neither an address nor a network", text)
		}
	}
	return p, nil
}

// Client describes who sent a request, and to which origin.
type Client struct {
	// Addr is invalid for a peer without an IP address, as on a Unix socket.
	Addr netip.Addr
	Origin
	// Forwarded says that the peer is a trusted proxy.
	Forwarded bool
}

// Client returns the client of a request. If the peer is a trusted proxy, it reads X-Forwarded-For,
// X-Forwarded-Proto and X-Forwarded-Host or, if the first two are absent, Forwarded.
//
// Each proxy appends the address of its own peer. So Client reads the list from the right, skips trusted
// proxies, and stops at the first other address. Anything further left could be forged.
func (p Proxies) Client(r *http.Request) Client {
	client := Client{Addr: addrOf(r.RemoteAddr), Origin: Origin{Scheme: "http", Host: r.Host}}
	if r.TLS != nil {
		client.Scheme = "https"
	}
	client.Forwarded = p.trusts(client.Addr) || p.unix && (r.RemoteAddr == "@" || r.RemoteAddr == "")
	if !client.Forwarded {
		return client
	}
	addrs := listOf(r.Header["X-Forwarded-For"])
	schemes := listOf(r.Header["X-Forwarded-Proto"])
	hosts := listOf(r.Header["X-Forwarded-Host"])
	if len(addrs)+len(schemes) == 0 && r.Header["Forwarded"] != nil {
		addrs, schemes, hosts = readForwarded(r.Header["Forwarded"])
	}
	hops := 0
	for _, text := range slices.Backward(addrs) {
		addr := addrOf(text)
		hops++
		if addr.IsValid() {
			client.Addr = addr
		}
		if !p.trusts(addr) {
			break
		}
	}
	switch strings.ToLower(fromRight(schemes, hops)) { // Some proxies send ws or wss for a WebSocket handshake.
	case "http", "ws":
		client.Scheme = "http"
	case "https", "wss":
		client.Scheme = "https"
	}
	if host := fromRight(hosts, hops); hostPath(host) != "" {
		client.Host = host
	}
	return client
}

func (p Proxies) trusts(addr netip.Addr) bool {
	return slices.ContainsFunc(p.networks, func(network netip.Prefix) bool { return network.Contains(addr) })
}

// fromRight returns the value that the outermost of hops trusted proxies added. A proxy that replaces the
// header instead of appending leaves a shorter list, and then the first value is used.
func fromRight(values []string, hops int) string {
	if len(values) == 0 {
		return ""
	}
	return values[max(len(values)-max(hops, 1), 0)]
}

// addrOf parses an address, with or without a port or brackets. It returns the zero Addr for anything else.
func addrOf(text string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	addr, _ := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"))
	return addr.Unmap().WithZone("")
}

// listOf splits header lines at every comma. It ignores quotes, because a client's unclosed quote could
// otherwise swallow what a proxy has appended.
func listOf(lines []string) (items []string) {
	for _, line := range lines {
		for item := range strings.SplitSeq(line, ",") {
			item = strings.TrimSpace(item)
			if item != "" {
				items = append(items, item)
			}
		}
	}
	return items
}

// readForwarded returns the elements of RFC 7239 as three lists of one length.
func readForwarded(lines []string) (addrs, schemes, hosts []string) {
	for _, element := range listOf(lines) {
		var addr, scheme, host string
		for pair := range strings.SplitSeq(element, ";") {
			name, value, _ := strings.Cut(strings.TrimSpace(pair), "=")
			value = strings.Trim(value, `"`)
			switch strings.ToLower(name) {
			case "for":
				addr = value
			case "proto":
				scheme = value
			case "host":
				host = value
			}
		}
		addrs, schemes, hosts = append(addrs, addr), append(schemes, scheme), append(hosts, host)
	}
	return addrs, schemes, hosts
}
