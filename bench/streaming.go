package main

import (
	"fmt"
	"io"
	"iter"
	"net/http/httptest"
	"runtime"
	"runtime/metrics"
	"time"

	"github.com/flight/flight"
)

// streaming sends large responses over loopback, and watches the heap that server and client share.
func (r report) streaming(size int64, rows int) error {
	app := flight.New()
	app.Get("/bytes", func() io.Reader { return io.LimitReader(zeros{}, size) })
	app.Get("/rows", func() iter.Seq[*user] {
		return func(yield func(*user) bool) {
			for i := 0; i < rows && yield(&user{ID: someUser.ID, Name: someUser.Name}); i++ {
			}
		}
	})
	server := httptest.NewServer(app)
	defer server.Close()

	r.heading("Streaming", "Response", "Bytes", "Time", "Largest heap")
	for _, response := range []struct {
		name, path string
		size       int64
	}{
		{"An `io.Reader`", "/bytes", size},
		{fmt.Sprintf("%d JSON rows from an iterator", rows), "/rows", int64(rows*(len(someUserJSON)+1) + 1)},
	} {
		began := time.Now()
		heap, err := largestHeap(func() error { return download(server, response.path, response.size) })
		if err != nil {
			return err
		}
		r.row(response.name, fmt.Sprint(response.size), fmt.Sprintf("%.1f s", time.Since(began).Seconds()), fmt.Sprintf("%.1f MiB", float64(heap)/(1<<20)))
	}
	return nil
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func download(server *httptest.Server, path string, want int64) error {
	response, err := server.Client().Get(server.URL + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	got, err := io.Copy(io.Discard, response.Body)
	if err == nil && got != want {
		err = fmt.Errorf("%s gave %d bytes, want %d", path, got, want)
	}
	return err
}

// largestHeap samples the bytes in heap objects, garbage included, each millisecond while work runs.
func largestHeap(work func() error) (largest uint64, err error) {
	runtime.GC()
	done, sample := make(chan error), []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}}
	go func() { done <- work() }()
	for {
		metrics.Read(sample)
		largest = max(largest, sample[0].Value.Uint64())
		select {
		case err := <-done:
			return largest, err
		case <-time.After(time.Millisecond):
		}
	}
}
