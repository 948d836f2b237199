package hub

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/stream"
)

func TestEngine_ContainerBuildsAndClosesAHub(t *testing.T) {
	i := startInstance(t, stream.NewHub)
	b := i.connect("")
	i.publish("a", "right after the headers")
	b.expect("right after the headers")
	must(t, i.app.Shutdown(t.Context()))
	if data, ok := b.next(); ok || b.lines.Err() != nil {
		t.Errorf("the stream did not end cleanly: %q, %v", data, b.lines.Err())
	}
	if i.HealthCheck(t.Context()) == nil {
		t.Error("the hub is still open")
	}
}

func TestEngine_ClientThatReadsNothingIsDroppedAndCatchesUp(t *testing.T) {
	for _, protocol := range []string{"HTTP1", "HTTP2"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			i := startInstance(t, func() *stream.Hub { return stream.NewHub(stream.WithHistory(1000, 64<<20)) })
			client, url := http.DefaultClient, i.url
			if protocol == "HTTP2" {
				server := httptest.NewUnstartedServer(i.app)
				server.EnableHTTP2 = true
				server.StartTLS()
				t.Cleanup(server.Close)
				client, url = server.Client(), server.URL
			}
			idle, slow := connect(t, client, url, ""), connect(t, client, url, "")
			var data []string
			for n := range 600 { // more than the sockets' buffers hold
				data = append(data, strconv.Itoa(n)+strings.Repeat("x", 30_000))
			}
			for _, text := range data {
				i.publish("a", text)
				idle.expect(text)
			}
			select {
			case <-i.served:
			case <-time.After(patience):
				t.Fatal("the slow client is still served")
			}
			rest := data
			for got, ok := slow.next(); ok; got, ok = slow.next() {
				if got != rest[0] {
					t.Fatalf("got %.10q, want %.10q", got, rest[0])
				}
				rest = rest[1:]
			}
			connect(t, client, url, slow.lastID).expect(rest...)
			time.Sleep(time.Second) // for the deadline of idle's last write to pass, had it been left standing
			i.publish("a", "still there")
			idle.expect("still there")
		})
	}
}
