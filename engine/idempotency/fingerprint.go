package idempotency

// A fingerprint distinguishes a retry from a different request with the same key. It is the SHA-256 of the
// method, the target and the body, each preceded by its length. Fingerprints are stored, so this
// algorithm is part of the table's format and must not change.

import (
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"io"
	"net/url"
	"slices"
	"strings"

	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/serving/exchange"
)

func fingerprintOf(x *exchange.Exchange) ([]byte, error) {
	sum := sha256.New()
	add(sum, []byte(x.Request().Method))
	add(sum, []byte(targetOf(x)))
	parts, err := x.ParsedForm()
	if err != nil {
		return nil, err
	}
	if parts != nil {
		err = addParts(sum, parts.Fields)
		return sum.Sum(nil), err
	}
	body, err := x.Body()
	add(sum, body)
	return sum.Sum(nil), err
}

// targetOf returns the request's path and query, with the prefix of any mount. It adds the host only
// if the route depends on it, since a retry may reach another instance under another name.
func targetOf(x *exchange.Exchange) string {
	target := x.Request().URL.RequestURI()
	if prefix := x.MountedAt(); prefix != nil {
		target = prefix.EscapedPath() + target
	}
	if x.Route().Host != "" {
		target = strings.ToLower((&url.URL{Host: x.Client().Host}).Hostname()) + target
	}
	return target
}

// addParts hashes the parts of a multipart form. It ignores the boundary, and the order of
// parts with different names, because a client may choose those anew for a retry.
func addParts(sum hash.Hash, fields []form.Field) error {
	byName := func(a, b form.Field) int { return strings.Compare(a.Name, b.Name) }
	for _, field := range slices.SortedStableFunc(slices.Values(fields), byName) {
		add(sum, []byte(field.Name))
		add(sum, []byte(field.MediaType))
		add(sum, []byte(field.Text))
		if err := addFile(sum, field); err != nil {
			return err
		}
	}
	return nil
}

func addFile(sum hash.Hash, field form.Field) error {
	if field.File == nil {
		add(sum, nil)
		return nil
	}
	add(sum, []byte("/"+field.File.Filename)) // The slash distinguishes a file without a name from no file.
	file, err := field.File.Open()
	if err != nil {
		return err
	}
	defer file.Close()
	addLength(sum, field.File.Size)
	_, err = io.Copy(sum, file)
	return err
}

func add(sum hash.Hash, data []byte) {
	addLength(sum, int64(len(data)))
	sum.Write(data)
}

func addLength(sum hash.Hash, length int64) {
	sum.Write(binary.BigEndian.AppendUint64(nil, uint64(length)))
}
