package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net"
	"net/http"
	"time"
)

// protocol is what the clients speak. A server with TLS offers HTTP/1.1 and HTTP/2 alike, as in production.
type protocol int

const (
	overHTTP1 protocol = iota
	overTLS
	overHTTP2
)

var protocols = map[string]protocol{"http1": overHTTP1, "tls": overTLS, "http2": overHTTP2}

// endpoint is all that a client must know of a server.
type endpoint struct {
	Addr        string
	Protocol    protocol
	Certificate []byte
}

// useTLS adds a throw-away certificate to what the application has set up, and returns it for the clients to trust.
func (s *server) useTLS() ([]byte, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(childLifetime)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	configure := s.app.Config.Server
	s.app.Config.Server = func(h *http.Server) {
		h.TLSConfig = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}}}
		if configure != nil {
			configure(h)
		}
	}
	return certificate, err
}

// dial fails unless the server agrees to the very protocol that is asked for.
func (e endpoint) dial() (net.Conn, error) {
	dialer := &net.Dialer{Timeout: clientPatience}
	if e.Protocol == overHTTP1 {
		return dialer.Dial("tcp", e.Addr)
	}
	certificate, err := x509.ParseCertificate(e.Certificate)
	if err != nil {
		return nil, err
	}
	want, roots := "http/1.1", x509.NewCertPool()
	if e.Protocol == overHTTP2 {
		want = "h2"
	}
	roots.AddCert(certificate)
	return tls.DialWithDialer(dialer, "tcp", e.Addr, &tls.Config{
		RootCAs: roots, NextProtos: []string{want},
		VerifyConnection: func(state tls.ConnectionState) error {
			if state.NegotiatedProtocol != want {
				return fmt.Errorf("the server has agreed to the protocol %q, want %q", state.NegotiatedProtocol, want)
			}
			return nil
		},
	})
}
