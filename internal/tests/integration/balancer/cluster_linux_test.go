package balancer

import (
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

// patience bounds a wait for something that must happen. It says nothing of speed.
const patience = 30 * time.Second

// clientIP differs from nginx's address, so that the two cannot be taken for each other.
const clientIP = "127.0.0.2"

// frame keeps all of nginx's files in its prefix folder.
const frame = `daemon off;
worker_processes 2;
pid nginx.pid;
lock_file nginx.lock;
error_log error.log;
events {}
http {
access_log off;
client_body_temp_path body;
proxy_temp_path proxy;
fastcgi_temp_path fastcgi;
uwsgi_temp_path uwsgi;
scgi_temp_path scgi;
%s}
`

// cluster is nginx before two instances.
type cluster struct {
	t         *testing.T
	url       string
	journal   string
	client    *http.Client
	addrs     []string
	instances [2]*exec.Cmd
}

func startCluster(t *testing.T) *cluster {
	nginx, folder, addrs := findNginx(t), t.TempDir(), freeAddrs(t, 3)
	c := &cluster{t: t, url: "http://" + addrs[2], journal: filepath.Join(folder, "journal"), client: newClient(), addrs: addrs}
	t.Cleanup(c.client.CloseIdleConnections)
	must(t, os.WriteFile(c.journal, nil, 0o600))
	c.startInstance(0)
	c.startInstance(1)

	site := strings.NewReplacer("127.0.0.1:8001", addrs[0], "127.0.0.1:8002", addrs[1], "127.0.0.1:8000", addrs[2]).Replace(documentedConfig(t))
	config := filepath.Join(folder, "nginx.conf")
	must(t, os.WriteFile(config, fmt.Appendf(nil, frame, site), 0o600))
	c.start(exec.Command(nginx, "-p", folder, "-c", config), syscall.SIGTERM) // its master ends its workers
	c.awaitHealth(addrs[2])
	return c
}

func findNginx(t *testing.T) string {
	for _, name := range []string{"nginx", "/usr/sbin/nginx"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("nginx is neither on PATH nor in /usr/sbin")
	return ""
}

func documentedConfig(t *testing.T) string {
	page, err := os.ReadFile("../../../../docs/production.md")
	must(t, err)
	found := regexp.MustCompile("(?s)```nginx(.*?)```").FindSubmatch(page)
	if found == nil {
		t.Fatal("docs/production.md has no nginx configuration")
	}
	return string(found[1])
}

// freeAddrs stays below the ports that the kernel hands out, lest a connection take one during a restart.
func freeAddrs(t *testing.T, count int) (addrs []string) {
	for range 100 {
		listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", 20000+rand.IntN(10000)))
		if err != nil {
			continue
		}
		must(t, listener.Close())
		if addr := listener.Addr().String(); !slices.Contains(addrs, addr) {
			addrs = append(addrs, addr)
		}
		if len(addrs) == count {
			return addrs
		}
	}
	t.Fatal("found no free ports")
	return nil
}

func newClient() *http.Client {
	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.ParseIP(clientIP)}}
	return &http.Client{
		Timeout:       patience,
		Transport:     &http.Transport{DialContext: dialer.DialContext, MaxIdleConnsPerHost: clients},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// start runs a process that gets a signal when the test ends, even by a crash.
func (c *cluster) start(process *exec.Cmd, end syscall.Signal) {
	process.Stderr = os.Stderr
	process.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: end}
	must(c.t, process.Start())
	c.t.Cleanup(func() {
		_ = process.Process.Signal(end) // it may have exited
		_ = process.Wait()
	})
}

func (c *cluster) startInstance(i int) {
	self, err := os.Executable()
	must(c.t, err)
	c.instances[i] = exec.Command(self)
	c.instances[i].Env = append(os.Environ(), addrVariable+"="+c.addrs[i], journalVariable+"="+c.journal)
	c.start(c.instances[i], syscall.SIGKILL)
	c.awaitHealth(c.addrs[i])
}

func (c *cluster) stopInstance(i int) {
	must(c.t, c.instances[i].Process.Signal(syscall.SIGTERM))
	must(c.t, c.instances[i].Wait())
}

func (c *cluster) awaitHealth(addr string) {
	await(c.t, addr+" to be ready", func() bool {
		response, err := c.client.Head("http://" + addr + "/shop/health")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	})
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
