package config_test

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/flight/flight/engine/config"
)

var growing = []struct{ name, line string }{
	{"MapEntries", "SHOP_PARAMS_K%d=v\n"},
	{"MapOfStructs", "SHOP_POOLS_P%d_HOST='v'\n"},
	{"ListItems", "SHOP_SHARDS_%d_HOST=v\n"},
}

// loaderOf writes a .env file of n lines, and returns a function that loads it.
func loaderOf(tb testing.TB, line string, n int) func() {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, line, i)
	}
	path := filepath.Join(tb.TempDir(), ".env")
	err := os.WriteFile(path, []byte(text.String()), 0o600)
	if err != nil {
		tb.Fatal(err)
	}
	return func() {
		var got settings
		err := config.Load(&got, path, "SHOP")
		if err != nil || len(got.Params)+len(got.Pools)+len(got.Shards) != n {
			tb.Fatalf("not all of %d lines were loaded: %v", n, err)
		}
	}
}

// BenchmarkGrowth loads files of two sizes. The ratio of their best times is 10 if growth is linear.
func BenchmarkGrowth(b *testing.B) {
	timed := func(load func()) float64 {
		runtime.GC()
		began := time.Now()
		load()
		return time.Since(began).Seconds() * 1000
	}
	for _, kind := range growing {
		b.Run(kind.name, func(b *testing.B) {
			loadSmall, loadLarge := loaderOf(b, kind.line, 300), loaderOf(b, kind.line, 3000)
			small, large := timed(loadSmall), timed(loadLarge)
			for b.Loop() {
				small = min(small, timed(loadSmall))
				large = min(large, timed(loadLarge))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(small, "ms/300")
			b.ReportMetric(large, "ms/3000")
			b.ReportMetric(large/small, "ratio")
		})
	}
}

func TestGrowth_MemoryIsLinear(t *testing.T) {
	allocated := func(load func()) uint64 {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		load()
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	for _, kind := range growing {
		small, large := allocated(loaderOf(t, kind.line, 100)), allocated(loaderOf(t, kind.line, 1000))
		if large > 20*small {
			t.Errorf("%s: ten times the lines took %d times the memory", kind.name, large/small)
		}
	}
}
