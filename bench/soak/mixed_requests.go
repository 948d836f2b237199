package main

import (
	"bufio"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
)

// A kind of request makes up its share of every hundred.
type kind struct {
	name  string
	share int
	send  func(c *client, token string) error
}

var kinds = []kind{
	{"plain", 38, fetching("/plain/", http.StatusOK, 3)},
	{"scoped service", 15, fetching("/scoped/", http.StatusOK, 4)},
	{"panic", 5, fetching("/panic/", http.StatusInternalServerError, 0)},
	{"TimeoutHandler fires", 5, fetching("/slow/", http.StatusServiceUnavailable, 0)},
	{"JSON", 20, func(c *client, token string) error {
		return expect(c, token, post("/json/"+token, jsonType, `{"token":"`+token+`"}`, tagged(token)), http.StatusOK, 4)
	}},
	{"upload", 5, func(c *client, token string) error { return expect(c, token, upload(token, 1), http.StatusOK, 4) }},
	{"too large, declared", 3, func(c *client, token string) error {
		return expect(c, token, post("/json/"+token, jsonType, oversized(token), tagged(token)), http.StatusRequestEntityTooLarge, 0)
	}},
	{"too large, chunked", 3, func(c *client, token string) error {
		body := oversized(token)
		text := head("POST", "/json/"+token, tagged(token), "Content-Type: "+jsonType, "Transfer-Encoding: chunked")
		return expect(c, token, fmt.Sprintf("%s%x\r\n%s\r\n0\r\n\r\n", text, len(body), body), http.StatusRequestEntityTooLarge, 0)
	}},
	{"leaves in mid-upload", 3, leaveUpload},
	{"leaves in mid-stream", 3, leaveStream},
}

var hundred = func() (all []kind) {
	for _, k := range kinds {
		all = append(all, slices.Repeat([]kind{k}, k.share)...)
	}
	return all
}()

// kindOf strides by a number that shares no factor with 100, which interleaves the kinds.
func kindOf(n int) kind { return hundred[n*37%len(hundred)] }

var anyToken = regexp.MustCompile(`tok-?\d+x`)

func tokenOf(n int) string       { return fmt.Sprintf("tok%dx", n) }
func tagged(token string) string { return tokenHeader + ": " + token }

func oversized(token string) string {
	return `{"token":"` + token + strings.Repeat(" ", mixedBodyLimit) + `"}`
}

func upload(token string, copies int) string {
	body := formPart(`name="file"; filename="a.txt"`, strings.Repeat(token, copies)) + lastPart
	return post("/upload/"+token, multipartType, body, tagged(token))
}

func fetching(prefix string, status, copies int) func(*client, string) error {
	return func(c *client, token string) error {
		return expect(c, token, head("GET", prefix+token, tagged(token)), status, copies)
	}
}

// expect wants no token but the request's own, and a success to be so many copies of it.
func expect(c *client, token, request string, status, copies int) error {
	header, body, err := c.exchange(request, status)
	if err != nil {
		return err
	}
	for _, found := range append(anyToken.FindAllString(body, -1), header[tokenHeader]...) {
		if found != token {
			return fmt.Errorf("the response to %s carries the foreign token %s", token, found)
		}
	}
	if copies > 0 && (body != strings.Repeat(token, copies) || header.Get(tokenHeader) != token) {
		return fmt.Errorf("the response to %s lacks its token: %.200q", token, body)
	}
	return nil
}

// leaveUpload waits for 100 Continue, so the handler is sure to be reading, and leaves inside the file.
func leaveUpload(c *client, token string) error {
	defer c.hangUp()
	headers, body, _ := strings.Cut(upload(token, 1000), "\r\n\r\n")
	headers, body = headers+"\r\nExpect: 100-continue\r\n\r\n", body[:len(body)/2]
	if c.shared != nil {
		return c.resetAfter(headers + body)
	}
	response, err := c.begin(headers)
	if err != nil {
		return err
	}
	if response.StatusCode != http.StatusContinue {
		return fmt.Errorf("status %d, want 100", response.StatusCode)
	}
	return c.send(body)
}

func leaveStream(c *client, token string) error {
	defer c.hangUp()
	_, err := openStream(c, head("GET", "/stream/"+token, tagged(token)), strings.Repeat(token, 3))
	return err
}

// openStream reads up to the first event, which must hold the given data.
func openStream(c *client, request, data string) (*http.Response, error) {
	response, err := c.begin(request)
	if err != nil {
		return nil, err
	}
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if got, ok := strings.CutPrefix(lines.Text(), "data: "); ok {
			if got != data {
				return nil, fmt.Errorf("the stream carries %q, want %q", got, data)
			}
			return response, nil
		}
	}
	return nil, fmt.Errorf("the stream has ended without an event, with status %d", response.StatusCode)
}
