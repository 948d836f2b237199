package server

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"
)

// duplicateWindow is how long a repeat of the first signal is ignored. A supervisor such as timeout(1) sends one
// signal to the process and another to its group, and the two are one request to shut down.
const duplicateWindow = 500 * time.Millisecond

// Signals watches for SIGINT and SIGTERM. The first context is cancelled by the first signal, and the second by
// the next one that is not a duplicate. Once release has been called and duplicateWindow has passed, signals have
// their default effect again.
func Signals() (first, second context.Context, release func()) {
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	first, endFirst := context.WithCancel(context.Background())
	second, endSecond := context.WithCancel(context.Background())
	quit, done := make(chan struct{}), make(chan struct{})
	go func() {
		var firstSignal os.Signal
		var windowEnd time.Time
		for {
			select {
			case next := <-signals:
				if firstSignal == nil {
					firstSignal = next
					windowEnd = time.Now().Add(duplicateWindow)
					endFirst()
				} else if next != firstSignal || time.Now().After(windowEnd) {
					endSecond()
				}
			case <-quit:
				stopAt(signals, windowEnd)
				close(done)
				return
			}
		}
	}()
	return first, second, sync.OnceFunc(func() { close(quit); <-done })
}

// stopAt stops catching signals, but not before windowEnd. Otherwise a duplicate signal could kill a program that
// has shut down quickly and is still cleaning up.
func stopAt(signals chan os.Signal, windowEnd time.Time) {
	if wait := time.Until(windowEnd); wait > 0 {
		time.AfterFunc(wait, func() { signal.Stop(signals) })
	} else {
		signal.Stop(signals)
	}
}

// UntilSignal returns a context that is cancelled by SIGINT or SIGTERM. A later signal has its default effect.
func UntilSignal() (ctx context.Context, restore func()) {
	first, _, release := Signals()
	ctx, cancel := context.WithCancel(first)
	context.AfterFunc(first, release)
	return ctx, func() { cancel(); release() }
}
