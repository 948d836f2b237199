package main

import "testing"

// BenchmarkWork runs each side of each comparison alone, which is what a profile needs.
func BenchmarkWork(b *testing.B) {
	t, err := readTable("../../shared/routes/github-203.txt")
	if err != nil {
		t = generatedTable()
	}
	for _, c := range comparisons {
		for _, enter := range c.sides {
			entry, err := enter(t)
			if err != nil {
				b.Fatal(err)
			}
			b.Run(c.work+"/"+entry.name, func(b *testing.B) {
				for work, done := entry.start()(), 0; done < b.N; {
					done += work()
				}
			})
		}
	}
}
