package main

import (
	"encoding/binary"
	"net/http"
	"time"

	"github.com/flight/flight"
)

// The frames are written out, since net/http's client cannot stop inside one, or stop reading its socket.
const (
	preface = "PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"

	dataFrame, headersFrame, settingsFrame, windowFrame byte = 0, 1, 4, 8
	endOfStream, endOfHeaders                           byte = 1, 4

	initialWindowSetting = "\x00\x04"
	wideWindow           = "\x10\x00\x00\x00" // 256 MiB
)

// prefaceLimit is fixed in net/http, whose HTTP/2 knows no timeout for headers.
const prefaceLimit = 10 * time.Second

// http2Ways checks a stream that stalls by its own end, since its connection may be serving others.
func (p stalls) http2Ways() []stall {
	opening := preface + frame(settingsFrame, 0, 0, "")
	wideOpening := preface + frame(settingsFrame, 0, 0, initialWindowSetting+wideWindow) + frame(windowFrame, 0, 0, wideWindow)
	get, body := headers(endOfStream, "GET", "/large"), headers(0, "POST", "/body")+frame(dataFrame, 0, 1, `{"token":`)
	return []stall{
		{name: "in the headers", request: opening + get[:len(get)/2], limit: p.stall}, // to net/http the connection is idle
		{name: "in the body", request: opening + body, limit: p.stall, ofStream: true},
		{name: "not reading a stream", request: opening + get, limit: p.stall, ofStream: true}, // The window runs out.
		{name: "not reading", request: wideOpening + get, limit: p.stall},                      // The socket fills.
		{name: "before the preface", limit: prefaceLimit},
	}
}

func frame(kind, flags byte, stream uint32, payload string) string {
	start := binary.BigEndian.AppendUint32(nil, uint32(len(payload))<<8|uint32(kind))
	return string(binary.BigEndian.AppendUint32(append(start, flags), stream)) + payload
}

// headers opens the first stream. Its fields are HPACK's plain literals, which must be shorter than 127 bytes.
func headers(flags byte, method, path string) string {
	var block []byte
	for _, field := range [][2]string{
		{":method", method}, {":scheme", "https"}, {":authority", "soak"}, {":path", path}, {"content-type", jsonType},
	} {
		block = append(block, 0)
		for _, text := range field {
			block = append(append(block, byte(len(text))), text...)
		}
	}
	return frame(headersFrame, flags|endOfHeaders, 1, string(block))
}

// recordGivenUp notes a body that has got its 408, and a large response that is no longer being written.
// The latter is held while AfterRequest runs, so only the end of the request tells.
func (s *server) recordGivenUp() {
	note := func(r *http.Request, isGivenUp bool) {
		if isGivenUp {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.givenUp[r.RemoteAddr] = time.Now()
		}
	}
	s.app.AfterRequest(func(c *flight.Context) { note(c.Request(), c.Response().Status() == http.StatusRequestTimeout) })
	s.app.Config.Server = func(h *http.Server) {
		s.recordCloses(h)
		h.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			defer note(r, r.URL.Path == "/large")
			s.app.ServeHTTP(w, r)
		})
	}
}
