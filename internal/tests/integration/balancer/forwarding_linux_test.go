package balancer

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"testing"
)

func TestForwarding_ClientsOwnForwardingHeadersCountForNothing(t *testing.T) {
	c := startCluster(t)
	for base, host := range map[string]string{c.url: "127.0.0.1", "http://" + c.addrs[0]: c.addrs[0]} {
		request, err := http.NewRequest(http.MethodGet, base+"/shop/origin", nil)
		must(t, err)
		request.Header = http.Header{
			"X-Forwarded-For": {"192.0.2.1"}, "X-Forwarded-Proto": {"https"}, "X-Forwarded-Host": {"other.example"},
			"Forwarded": {"for=192.0.2.1;proto=https;host=other.example"}, "X-Request-Id": {"mine"},
		}
		response, err := c.client.Do(request)
		must(t, err)
		body, err := io.ReadAll(response.Body)
		must(t, err)
		must(t, response.Body.Close())
		if want := clientIP + " http " + host + " false https://example.com/shop/orders/7\n"; string(body) != want {
			t.Errorf("%s: got %q, want %q", base, body, want)
		}
	}
}

// An order is placed only when all that came before it has arrived, so any buffering stalls the test.
func TestForwarding_EventsPassAsTheyAreSentAndEndCleanly(t *testing.T) {
	c := startCluster(t)
	events, err := c.client.Get(c.url + "/shop/events")
	must(t, err)
	defer events.Body.Close()

	lines := bufio.NewScanner(events.Body)
	for _, id := range []string{"one", "two", "three"} {
		response, err := c.client.PostForm(c.url+"/shop/orders", url.Values{"id": {id}})
		must(t, err)
		must(t, response.Body.Close())
		for lines.Text() != "data: "+id {
			if !lines.Scan() {
				t.Fatalf("%s did not come: %v", id, lines.Err())
			}
		}
	}

	c.stopInstance(0)
	c.stopInstance(1)
	_, err = io.Copy(io.Discard, events.Body)
	must(t, err)
}
