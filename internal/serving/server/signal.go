package server

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// echoTime is how long the same signal counts as the same order. A supervisor such as timeout sends
// one to the process and another to its group.
const echoTime = 500 * time.Millisecond

// Signals watches for SIGINT and SIGTERM. First ends with the order to stop, and second with the next one.
// After release, and any echo of the first, signals have their usual effect again.
func Signals() (first, second context.Context, release func()) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	first, endFirst := context.WithCancel(context.Background())
	second, endSecond := context.WithCancel(context.Background())
	released, done := make(chan struct{}), make(chan struct{})
	go func() {
		var order os.Signal
		var echoEnds time.Time
		for {
			select {
			case next := <-signals:
				if order == nil {
					order, echoEnds = next, time.Now().Add(echoTime)
					endFirst()
				} else if next != order || time.Now().After(echoEnds) {
					endSecond()
				}
			case <-released:
				stopAt(signals, echoEnds)
				close(done)
				return
			}
		}
	}()
	return first, second, sync.OnceFunc(func() { close(released); <-done })
}

// stopAt keeps an echo from killing a program that has stopped quickly, and is still cleaning up.
func stopAt(signals chan os.Signal, echoEnds time.Time) {
	if wait := time.Until(echoEnds); wait > 0 {
		time.AfterFunc(wait, func() { signal.Stop(signals) })
	} else {
		signal.Stop(signals)
	}
}

// UntilSignal returns a context that ends at SIGINT or SIGTERM. A later signal has its usual effect.
func UntilSignal() (ctx context.Context, restore func()) {
	first, _, release := Signals()
	ctx, cancel := context.WithCancel(first)
	context.AfterFunc(first, release)
	return ctx, func() { cancel(); release() }
}
