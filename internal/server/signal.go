package server

import (
	"context"
	"os"
	"os/signal"
	"syscall"
)

// UntilSignal gives a context that ends at SIGINT or SIGTERM. A second signal has its usual effect.
func UntilSignal() (ctx context.Context, restore func()) {
	ctx, restore = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, restore)
	return ctx, restore
}
