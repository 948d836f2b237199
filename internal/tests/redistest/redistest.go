// Package redistest gives a test a redis-server of its own.
// It imports no client, so that tests in every module of the workspace can use it.
package redistest

import (
	"bufio"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Server listens on a Unix socket, and saves only when it is told to.
type Server struct {
	Socket  string
	t       *testing.T
	process *exec.Cmd
}

// New runs a server until the test ends. It skips the test where there is no redis-server.
func New(t *testing.T) *Server {
	t.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil {
		t.Skip("redis-server is not installed")
	}
	folder, err := os.MkdirTemp("", "redis") // t.TempDir may be too long for a socket
	if err != nil {
		t.Fatal(err)
	}
	s := &Server{Socket: filepath.Join(folder, "socket"), t: t}
	t.Cleanup(func() {
		s.Kill()
		if err := os.RemoveAll(folder); err != nil {
			t.Error(err)
		}
	})
	s.Start()
	return s
}

// URL is the server's address, as go-redis parses it.
func (s *Server) URL() string { return "unix://" + s.Socket }

// Start brings a killed server back with what it had saved, and waits until it answers.
func (s *Server) Start() {
	s.t.Helper()
	process := exec.Command("redis-server", "--port", "0", "--unixsocket", s.Socket, "--dir", filepath.Dir(s.Socket), "--save", "")
	if err := process.Start(); err != nil {
		s.t.Fatal(err)
	}
	s.process = process
	for deadline := time.Now().Add(30 * time.Second); !s.answers(deadline); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			s.t.Fatal("redis-server does not answer")
		}
	}
}

// Kill ends the server as a crash would.
func (s *Server) Kill() {
	if s.process != nil {
		_ = s.process.Process.Kill() // It may be dead already.
		_ = s.process.Wait()
	}
}

// Load runs the commands in a file, which has one on each line, quoted as for redis-cli.
// A line that starts with # is a comment.
func (s *Server) Load(path string) {
	s.t.Helper()
	commands, err := os.ReadFile(path)
	if err != nil {
		s.t.Fatal(err)
	}
	for command := range strings.Lines(string(commands)) {
		if strings.HasPrefix(command, "#") {
			continue
		}
		reply := s.ask(strings.TrimSpace(command), time.Now().Add(30*time.Second))
		if reply == "" || reply[0] == '-' {
			s.t.Fatalf("%s: Redis answers %q to %s", path, reply, command)
		}
	}
}

// answers asks, because a server that is still loading its data already accepts connections.
func (s *Server) answers(deadline time.Time) bool { return s.ask("PING", deadline) == "+PONG\r\n" }

// ask returns the first line of the reply to a command, or "" if there is none.
func (s *Server) ask(command string, deadline time.Time) string {
	conn, err := net.Dial("unix", s.Socket)
	if err != nil {
		return ""
	}
	defer conn.Close()
	_ = conn.SetDeadline(deadline) // Any failure shows in the reply.
	_, _ = io.WriteString(conn, command+"\r\n")
	reply, _ := bufio.NewReader(conn).ReadString('\n')
	return reply
}
