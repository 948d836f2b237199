package main

import (
	"fmt"
	"io"
	"strings"
)

// report prints Markdown tables.
type report struct {
	out io.Writer
	stopwatch
}

func (r report) heading(title string, columns ...string) {
	fmt.Fprintf(r.out, "\n### %s\n\n", title)
	r.row(columns...)
	fmt.Fprintln(r.out, strings.Repeat("| --- ", len(columns))+"|")
}

func (r report) row(cells ...string) {
	fmt.Fprintln(r.out, "| "+strings.Join(cells, " | ")+" |")
}

func (r report) pairHeading(title string) {
	r.heading(title, "Work", "Against", "Ratio", "Flight", "Other", "Flight's allocations")
}

// pair measures Flight, which comes first, against the fastest of the others.
func (r report) pair(work string, contenders ...contender) {
	costs := r.compare(contenders...)
	best := 1 + fastest(costs[1:])
	own, other := costs[0], costs[best]
	r.row(work, contenders[best].name, times(ratio(own.nanoseconds, other.nanoseconds)),
		duration(own), duration(other), allocations(own))
}

// fastest returns the index of the cost with the least time.
func fastest(costs []cost) (best int) {
	for i, c := range costs {
		if median(c.nanoseconds) < median(costs[best].nanoseconds) {
			best = i
		}
	}
	return best
}

func times(ratio float64) string { return fmt.Sprintf("%.2f", ratio) }

func allocations(c cost) string { return fmt.Sprintf("%.1f", median(c.allocations)) }

func duration(c cost) string {
	if ns := median(c.nanoseconds); ns < 1e6 {
		return fmt.Sprintf("%.0f ns", ns)
	}
	return fmt.Sprintf("%.1f ms", median(c.nanoseconds)/1e6)
}
