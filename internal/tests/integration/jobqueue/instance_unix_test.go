//go:build unix

package jobqueue

import (
	"context"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/flight/flight"
)

const (
	instanceVariable = "JOBQUEUE_INSTANCE_DATABASE"
	// patience bounds a wait for something that must happen. It says nothing of speed.
	patience = time.Minute
)

// TestMain lets the test binary be an instance too.
func TestMain(m *testing.M) {
	database := os.Getenv(instanceVariable)
	if database == "" {
		os.Exit(m.Run())
	}
	app := flight.New()
	app.Config.LogLevel, app.Config.Strict = "disabled", true
	app.Provide(Database{database}, flight.As[Mailer](func(pool *pgxpool.Pool) tableMailer { return tableMailer{pool} }))
	app.Get("/health", app.Health())
	app.AfterAction(failAsAsked)
	AddOrders(app)
	app.Run()
}

// failAsAsked comes when the job has been inserted.
func failAsAsked(c *flight.Context, result any) (any, error) {
	switch c.Query("fail") {
	case "error":
		return nil, flight.Error(http.StatusConflict, "out of stock")
	case "panic":
		panic("out of order")
	case "commit":
		tx, _ := flight.Resolve[pgx.Tx](c)
		_, err := tx.Exec(c.Context(), "INSERT INTO checked_at_commit VALUES ($1), ($1)", c.Param("id"))
		return result, err
	}
	return result, nil
}

type tableMailer struct{ pool *pgxpool.Pool }

func (m tableMailer) SendReceipt(ctx context.Context, order int) error {
	_, err := m.pool.Exec(ctx, "INSERT INTO receipts SELECT $1 FROM pg_sleep(0.002)", order)
	return err
}

func command(t *testing.T, database string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), instanceVariable+"="+database), os.Stderr
	return cmd
}

// start returns a process that serves, and its client.
func start(t *testing.T, database string) (*exec.Cmd, *http.Client) {
	socket := filepath.Join(t.TempDir(), "s")
	cmd := command(t, database, "serve", "--addr", "unix:"+socket)
	must(t, cmd.Start())
	client := &http.Client{Timeout: patience, Transport: &http.Transport{
		DialContext: func(context.Context, string, string) (net.Conn, error) { return net.Dial("unix", socket) },
	}}
	eventually(t, "the instance is healthy", func() bool { return status(client, http.MethodGet, "/health") == http.StatusOK })
	return cmd, client
}

// status is 0 if no answer has come.
func status(client *http.Client, method, target string) int {
	request, _ := http.NewRequest(method, "http://instance"+target, nil)
	response, err := client.Do(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never happened that ", what)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
