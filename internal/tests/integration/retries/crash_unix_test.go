//go:build unix

package retries

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const (
	instanceVariable = "RETRIES_INSTANCE_DATABASE"

	payments, copies, kills = 600, 3, 6
	paymentsAtATime         = 8
)

// TestMain lets the test binary be an instance too.
func TestMain(m *testing.M) {
	driver, address, isInstance := strings.Cut(os.Getenv(instanceVariable), " ")
	if !isInstance {
		os.Exit(m.Run())
	}
	app := database{driver, address}.newApp()
	app.On(func(paid) {})
	app.Post("/pay/@name", pay).Status(http.StatusCreated).Use(useKeys)
	app.Run()
}

// instance is a server's process, which is killed and started again on one socket.
type instance struct {
	database
	socket  string
	process *exec.Cmd
}

func (i *instance) start(t *testing.T) {
	i.process = exec.Command(os.Args[0], "serve", "--addr", "unix:"+i.socket)
	i.process.Env, i.process.Stderr = append(os.Environ(), instanceVariable+"="+i.driver+" "+i.address), os.Stderr
	must(t, i.process.Start())
}

func (i *instance) kill(t *testing.T) {
	must(t, i.process.Process.Kill())
	_ = i.process.Wait() // It reports the signal.
}

// cluster sends each attempt to one of its instances, at random.
type cluster struct {
	instances                         []*instance
	done, hangUps, failures, refusals atomic.Int32
}

// pay tries until it has a final answer. It hangs up on about half of its attempts, within a few milliseconds.
func (c *cluster) pay(ctx context.Context, name string, random *rand.Rand) string {
	for ctx.Err() == nil {
		limit := patience
		if random.IntN(2) == 0 {
			limit = time.Duration(random.IntN(6000)) * time.Microsecond
		}
		status, answer, err := c.instances[random.IntN(len(c.instances))].send(ctx, name, limit)
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			c.hangUps.Add(1)
		case status == http.StatusCreated || status == http.StatusPaymentRequired:
			return answer
		case status == http.StatusConflict:
			c.refusals.Add(1)
		case err != nil:
			c.failures.Add(1)
		default:
			return "an unexpected answer: " + answer
		}
		time.Sleep(5 * time.Millisecond)
	}
	return "no answer"
}

func (i *instance) send(ctx context.Context, name string, limit time.Duration) (status int, answer string, err error) {
	ctx, hangUp := context.WithTimeout(ctx, limit)
	defer hangUp()
	transport := &http.Transport{DisableKeepAlives: true, DialContext: func(context.Context, string, string) (net.Conn, error) { return net.Dial("unix", i.socket) }}
	r, _ := http.NewRequestWithContext(ctx, http.MethodPost, "http://instance/pay/"+name, strings.NewReader(`{"cents":5}`))
	r.Header.Set(keyHeader, name)
	response, err := transport.RoundTrip(r)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, "", err
	}
	return response.StatusCode, fmt.Sprint(response.StatusCode, " ", response.Header.Get("Location"), " ", string(body)), nil
}

func nameOf(payment int) string {
	if payment%10 == 0 {
		return fmt.Sprint("declined", payment)
	}
	return fmt.Sprint("paid", payment)
}

// payAll sends each payment from several clients at once, and returns what each of them was answered.
func (c *cluster) payAll(ctx context.Context) (answers [payments][copies]string) {
	var lanes sync.WaitGroup
	for lane := range paymentsAtATime {
		lanes.Go(func() {
			for payment := lane; payment < payments; payment += paymentsAtATime {
				var clients sync.WaitGroup
				for client := range copies {
					random := rand.New(rand.NewPCG(uint64(payment), uint64(client)))
					clients.Go(func() { answers[payment][client] = c.pay(ctx, nameOf(payment), random) })
				}
				clients.Wait()
				c.done.Add(1)
			}
		})
	}
	lanes.Wait()
	return answers
}

func TestCrash_EachPaymentHappensOnce(t *testing.T) {
	for name, drivers := range map[string][]string{
		"SQLite": {"sqlite"}, "database/sql": {"sql"}, "pgx": {"pgx"}, "two instances": {"sql", "pgx"},
	} {
		t.Run(name, func(t *testing.T) {
			d, c := newDatabase(t, drivers[0]), &cluster{}
			for _, driver := range drivers {
				each := &instance{database: database{driver, d.address}, socket: filepath.Join(t.TempDir(), "s")}
				each.start(t)
				t.Cleanup(func() { each.kill(t) })
				c.instances = append(c.instances, each)
			}
			ctx, cancel := context.WithTimeout(t.Context(), 3*patience)
			defer cancel()
			answered := make(chan [payments][copies]string, 1)
			go func() { answered <- c.payAll(ctx) }()
			for kill := range kills {
				for int(c.done.Load()) < (kill+1)*payments/(kills+1) {
					time.Sleep(time.Millisecond)
				}
				victim := c.instances[kill%len(c.instances)]
				victim.kill(t)
				victim.start(t)
			}
			check(t, d, <-answered)
			t.Logf("%d hang-ups, %d broken or refused connections, %d times 409", c.hangUps.Load(), c.failures.Load(), c.refusals.Load())
			equal(t, "clients have hung up, and have met the kills", c.hangUps.Load() > 0 && c.failures.Load() > 0, true)
		})
	}
}

func check(t *testing.T, d database, answers [payments][copies]string) {
	equal(t, "rows", d.count(t, "payments"), payments)
	db := d.observe(t)
	for payment, got := range answers {
		var receipt string
		must(t, db.QueryRow("SELECT receipt FROM payments WHERE name = $1", nameOf(payment)).Scan(&receipt))
		if got[0] != got[1] || got[0] != got[2] || !strings.Contains(got[0], receipt) {
			t.Errorf("%s has the receipt %s, and its clients got %q", nameOf(payment), receipt, got)
		}
	}
}
