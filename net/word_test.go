package net

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func TestWords_AgreeWithBytes(t *testing.T) {
	random, alphabet := rand.New(rand.NewPCG(5, 6)), "aaaabb0/.\x00\x01\x80\xff"
	known, plain := map[fingerprint]string{}, 0
	for range 100_000 {
		letters := alphabet[:1+random.IntN(len(alphabet))]
		text := make([]byte, random.IntN(30))
		for i := range text {
			text[i] = letters[random.IntN(len(letters))]
		}
		key, from := string(text), random.IntN(len(text)+1)
		segment, _, _ := strings.Cut(key[from:], "/")
		literalEnd, id := readLiteral(key, from)
		valueEnd, suspect := readValue(key, from)
		if want := from + len(segment); literalEnd != want || valueEnd != want {
			t.Fatalf("%q from %d ends at %d and %d, want %d", key, from, literalEnd, valueEnd, want)
		}
		if !suspect && !isSafePath(segment) || isPlain(key) && !isSafePath(key) {
			t.Fatalf("%q from %d passes as safe", key, from)
		}
		if _, alone := readLiteral(segment, 0); alone != id {
			t.Fatalf("%q has another fingerprint inside %q", segment, key)
		}
		if other, seen := known[id]; seen && other != segment && min(len(other), len(segment)) < exactLength {
			t.Fatalf("%q and %q share a fingerprint", other, segment)
		}
		known[id] = segment
		if isPlain(key) {
			plain++
		}
	}
	if plain == 0 {
		t.Error("no text took the quick proof")
	}
}
