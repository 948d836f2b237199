package engine

import "github.com/flight/flight/net"

// IP gives the client's address, or "" if it has none. Like [Context.Scheme] and [Context.Host],
// it heeds forwarding headers only from Config.TrustedProxies.
func (c *Context) IP() string {
	if addr := c.program.proxies.Client(c.request).Addr; addr.IsValid() {
		return addr.String()
	}
	return ""
}

// Scheme gives "https" or "http", as the client has used it.
func (c *Context) Scheme() string { return c.origin().Scheme }

// Host gives the host that the client has asked for, with its port if it gave one. It is the client's word.
func (c *Context) Host() string { return c.origin().Host }

func (c *Context) origin() net.Origin { return c.program.proxies.Client(c.request).Origin }
