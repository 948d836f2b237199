package server

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strings"
	"syscall"
)

// Listen listens on "host:port", or on "unix:" followed by the path of a socket. Its error has only the address
// and the innermost cause, as in "cannot listen on :80: permission denied".
func Listen(addr string) (net.Listener, error) {
	network, address := "tcp", addr
	if path, isUnix := strings.CutPrefix(addr, "unix:"); isUnix {
		network, address = "unix", path
		removeStaleSocket(path)
	}
	listener, err := net.Listen(network, address)
	if err == nil {
		return listener, nil
	}
	for inner := errors.Unwrap(err); inner != nil; inner = errors.Unwrap(err) {
		err = inner
	}
	return nil, fmt.Errorf("cannot listen on %s: %w", addr, err)
}

// removeStaleSocket removes a socket that nobody listens on, such as a killed process leaves behind. It never
// removes any other kind of file.
func removeStaleSocket(path string) {
	if info, err := os.Lstat(path); err != nil || info.Mode().Type() != fs.ModeSocket {
		return
	}
	probe, err := net.Dial("unix", path)
	if err == nil {
		_ = probe.Close()
	} else if errors.Is(err, syscall.ECONNREFUSED) {
		_ = os.Remove(path) // If this fails, net.Listen reports that the address is in use.
	}
}
