package main

import (
	"bufio"
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

const clientPatience = 30 * time.Second

// client has one connection at a time, or one stream of a shared HTTP/2 connection.
// Unlike http.Client it can stop anywhere, and never retries.
type client struct {
	endpoint
	conn   net.Conn
	reader *bufio.Reader

	shared    *http.ClientConn
	endStream func()
}

func (c *client) send(text string) error {
	if c.conn == nil {
		conn, err := c.dial()
		if err != nil {
			return err
		}
		c.conn, c.reader = conn, bufio.NewReader(conn)
	}
	if err := c.conn.SetDeadline(time.Now().Add(clientPatience)); err != nil {
		return err
	}
	_, err := io.WriteString(c.conn, text)
	return err
}

// begin sends a request and reads the response's headers.
func (c *client) begin(text string) (*http.Response, error) {
	if c.shared != nil {
		return c.beginStream(strings.NewReader(text))
	}
	if err := c.send(text); err != nil {
		return nil, err
	}
	return http.ReadResponse(c.reader, nil)
}

// exchange reads a whole response, which must have the given status.
func (c *client) exchange(text string, status int) (http.Header, string, error) {
	response, err := c.begin(text)
	if err != nil {
		c.hangUp()
		return nil, "", err
	}
	body, err := io.ReadAll(response.Body)
	if err != nil || response.Close {
		c.hangUp()
	}
	if err == nil && response.StatusCode != status {
		err = fmt.Errorf("status %d, want %d: %.200s", response.StatusCode, status, body)
	}
	return response.Header, string(body), err
}

// hangUp resets the connection, so that no port is left waiting. Of a shared one it resets only its own stream.
func (c *client) hangUp() {
	if c.endStream != nil {
		c.endStream()
	}
	if secure, ok := c.conn.(*tls.Conn); ok {
		c.conn = secure.NetConn() // A client that vanishes sends no closing alert.
	}
	if tcp, ok := c.conn.(*net.TCPConn); ok {
		_ = tcp.SetLinger(0) // Without it the close is merely polite.
		_ = tcp.Close()
	}
	c.conn, c.endStream = nil, nil
}

func head(method, path string, headers ...string) string {
	return strings.Join(append([]string{method + " " + path + " HTTP/1.1", "Host: soak"}, headers...), "\r\n") + "\r\n\r\n"
}

func post(path, contentType, body string, headers ...string) string {
	return head("POST", path, append(headers, "Content-Type: "+contentType, fmt.Sprint("Content-Length: ", len(body)))...) + body
}

const (
	jsonType      = "application/json"
	multipartType = "multipart/form-data; boundary=edge"
	lastPart      = "--edge--\r\n"
)

func formPart(disposition, content string) string {
	return "--edge\r\nContent-Disposition: form-data; " + disposition + "\r\n\r\n" + content + "\r\n"
}
