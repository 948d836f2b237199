package jobqueue

import (
	"context"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/pgxtx"
)

type Mailer interface {
	SendReceipt(ctx context.Context, order int) error
}

// Database is the address of PostgreSQL.
type Database struct{ URL string }

func OpenPool(db Database) (*pgxpool.Pool, error) { return pgxpool.New(context.Background(), db.URL) }

// Receipt is a job.
type Receipt struct{ Order int }

func (Receipt) Kind() string { return "receipt" }

type Jobs = river.Client[pgx.Tx]

func NewJobs(pool *pgxpool.Pool, mailer Mailer, logger *slog.Logger) (*Jobs, error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(func(ctx context.Context, job *river.Job[Receipt]) error {
		return mailer.SendReceipt(ctx, job.Args.Order) // After an error, River tries again.
	}))
	return river.NewClient(riverpgxv5.New(pool), &river.Config{
		Workers: workers, Logger: logger,
		Queues:          map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: 10}},
		SoftStopTimeout: 20 * time.Second, // Keep this below Config.ShutdownTimeout.
	})
}

func MigrateJobs(ctx context.Context, pool *pgxpool.Pool) error {
	migrator, err := rivermigrate.New(riverpgxv5.New(pool), nil)
	if err == nil {
		_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	return err
}

func RunJobs(ctx context.Context, jobs *Jobs) error {
	if err := jobs.Start(ctx); err != nil {
		return err
	}
	<-jobs.Stopped()
	return nil
}

func PlaceOrder(ctx context.Context, id int, tx pgx.Tx, jobs *Jobs) error {
	if _, err := tx.Exec(ctx, "INSERT INTO orders (id) VALUES ($1)", id); err != nil {
		return err
	}
	_, err := jobs.InsertTx(ctx, tx, Receipt{id}, nil)
	return err
}

func AddOrders(app *flight.Engine) {
	app.Provide(OpenPool, NewJobs)
	app.ProvideScoped(pgxtx.Begin)
	app.Command("migrate", "Create River's tables", MigrateJobs)
	app.Worker(RunJobs)
	app.Put("/orders/@id", PlaceOrder)
}
