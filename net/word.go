package net

import (
	"encoding/binary"
	"math/bits"
)

// Paths are read eight bytes at a time, as little-endian words. One pass over a segment finds
// its end and yields two words that identify it, with no branch that depends on single bytes.
// Each byte is XORed with a slash as it is read, so that slashes, and the text's end, are zeros.

const (
	lowBits  = 0x0101010101010101
	highBits = lowBits * 0x80
	slashes  = lowBits * '/'
)

// fingerprint is a segment's first word, and its later words mixed into one.
// It is exact for a segment of less than exactLength bytes.
type fingerprint struct{ first, rest uint64 }

const exactLength = 16

// readLiteral reads from an offset to the next slash.
func readLiteral(key string, from int) (end int, id fingerprint) {
	word, length := cutAtZero(wordAt(key, from))
	if length == 8 {
		return readLongLiteral(key, from+8, word)
	}
	return from + length, fingerprint{first: word}
}

// readLongLiteral goes on from the end of a segment's first word.
func readLongLiteral(key string, from int, first uint64) (end int, id fingerprint) {
	id.first, end = first, from
	for {
		word, length := cutAtZero(wordAt(key, end))
		id.rest = bits.RotateLeft64(id.rest, 23) ^ word
		if end += length; length < 8 {
			break
		}
	}
	if 8+end-from >= exactLength {
		id.rest |= 1 << 63 // which no shorter segment has, as its second word is not full
	}
	return end, id
}

// readValue reads from an offset to the next slash. Odd is false only if the segment cannot be unsafe.
// It may look a few bytes further, which at worst costs a needless check.
func readValue(key string, from int) (end int, odd bool) {
	word := wordAt(key, from)
	odd = startsWithDot(word)
	for {
		odd = odd || oddBytes(word) != 0
		if zeros := zeroBytes(word); zeros != 0 {
			return from + bits.TrailingZeros64(zeros)/8, odd
		}
		from += 8
		word = wordAt(key, from)
	}
}

// wordAt reads the last eight bytes and shifts them, when fewer are left.
func wordAt(text string, at int) (word uint64) {
	if len(text) < 8 {
		for i := len(text) - 1; i >= at; i-- {
			word = word<<8 | uint64(text[i]^'/')
		}
		return word
	}
	start := min(at, len(text)-8)
	return (load(text[start:start+8]) ^ slashes) >> (8 * uint(at-start))
}

// zeroBytes sets the high bit of a word's first zero byte, and of no byte before it.
func zeroBytes(word uint64) uint64 { return (word - lowBits) &^ word & highBits }

// cutAtZero clears a word from its first zero byte on, and counts the bytes before that.
func cutAtZero(word uint64) (cut uint64, length int) {
	zeros := zeroBytes(word)
	return word & ((zeros&-zeros)>>7 - 1), bits.TrailingZeros64(zeros) / 8
}

// oddBytes is not zero if a word was read from a NUL or from a byte outside ASCII.
func oddBytes(word uint64) uint64 { return (((word ^ slashes) - lowBits) | word) & highBits }

func startsWithDot(word uint64) bool { return byte(word) == '.'^'/' }

func (f fingerprint) hash() int {
	return int((f.first ^ f.rest*31) * 0x9e3779b97f4a7c15 >> 40)
}

// isPlain is a quick proof that a text is ASCII, without a NUL or a dot. It needs eight bytes or more.
func isPlain(text string) bool {
	if len(text) < 8 {
		return false
	}
	marks := func(word uint64) uint64 { return word | (word - lowBits) | ((word ^ lowBits*'.') - lowBits) }
	all := marks(load(text[len(text)-8:]))
	for ; len(text) > 16; text = text[16:] {
		all |= marks(load(text)) | marks(load(text[8:]))
	}
	if len(text) > 8 {
		all |= marks(load(text))
	}
	return all&highBits == 0
}

func load(text string) uint64 { return binary.LittleEndian.Uint64([]byte(text[:8])) }
