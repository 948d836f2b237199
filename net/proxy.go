package net

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// Proxies are the peers whose forwarding headers are believed. The zero value believes nobody.
type Proxies struct {
	networks []netip.Prefix
	unix     bool
}

// ParseProxies reads addresses, networks such as "10.0.0.0/8", and the word "unix" for peers on a Unix socket.
func ParseProxies(list []string) (Proxies, error) {
	var p Proxies
	for _, text := range list {
		if text = strings.TrimSpace(text); text == "unix" {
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

// Client is who has sent a request, and to where.
type Client struct {
	// Addr is invalid for a peer without an IP address, as on a Unix socket.
	Addr netip.Addr
	Origin
	// Forwarded says that the peer is a trusted proxy.
	Forwarded bool
}

// Client reads X-Forwarded-For, -Proto and -Host or, without the first two, Forwarded. It goes from
// the right, past trusted proxies, and stops at the first other address: all to the left of it is that peer's word.
func (p Proxies) Client(r *http.Request) Client {
	client := Client{Addr: addrOf(r.RemoteAddr), Origin: Origin{Scheme: "http", Host: r.Host}}
	if r.TLS != nil {
		client.Scheme = "https"
	}
	if client.Forwarded = p.trusts(client.Addr) || p.unix && (r.RemoteAddr == "@" || r.RemoteAddr == ""); !client.Forwarded {
		return client
	}
	addrs, schemes, hosts := listOf(r.Header["X-Forwarded-For"]), listOf(r.Header["X-Forwarded-Proto"]), listOf(r.Header["X-Forwarded-Host"])
	if len(addrs)+len(schemes) == 0 && r.Header["Forwarded"] != nil {
		addrs, schemes, hosts = readForwarded(r.Header["Forwarded"])
	}
	hops := 0
	for _, text := range slices.Backward(addrs) {
		addr := addrOf(text)
		if hops++; addr.IsValid() {
			client.Addr = addr
		}
		if !p.trusts(addr) {
			break
		}
	}
	switch strings.ToLower(fromRight(schemes, hops)) { // some proxies name a WebSocket's handshake by its own scheme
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

// fromRight gives what the outermost of some trusted proxies has added. Proxies that replace a value leave a shorter list.
func fromRight(values []string, hops int) string {
	if len(values) == 0 {
		return ""
	}
	return values[max(len(values)-max(hops, 1), 0)]
}

// addrOf reads an address with or without a port or brackets. For anything else it gives the invalid one.
func addrOf(text string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	addr, _ := netip.ParseAddr(strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"))
	return addr.Unmap().WithZone("")
}

// listOf splits at every comma. Heeding quotes would let a client's open quote swallow what a proxy has added.
func listOf(lines []string) (items []string) {
	for _, line := range lines {
		for item := range strings.SplitSeq(line, ",") {
			if item = strings.TrimSpace(item); item != "" {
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
			switch value = strings.Trim(value, `"`); strings.ToLower(name) {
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
