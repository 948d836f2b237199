package net

import (
	"encoding/binary"
	"math/bits"
)

// The search reads paths eight bytes at a time, as little-endian 64-bit words. One pass over a segment
// finds its end and computes a fingerprint for the hash table, with no branch on single bytes.
//
// Each byte is XORed with '/' as it is read, so a slash becomes a zero byte, and bytes past the end of the
// text are zero too. The end of a segment is then the first zero byte, which zeroBytes finds by arithmetic.
// In "/users/7", the word at offset 1 has five non-zero bytes and then a zero; cutAtZero keeps those five,
// and they are the fingerprint of "users".

const (
	lowBits  = 0x0101010101010101
	highBits = lowBits * 0x80
	slashes  = lowBits * '/'
)

// fingerprint holds a segment's first word, and its later words mixed into one. A segment shorter than
// exactLength bytes shares its fingerprint with no other, so its text need not be compared.
type fingerprint struct{ first, rest uint64 }

const exactLength = 16

// readLiteral returns the end and the fingerprint of the segment that starts at from.
func readLiteral(key string, from int) (end int, id fingerprint) {
	word, length := cutAtZero(wordAt(key, from))
	if length == 8 {
		return readLongLiteral(key, from+8, word)
	}
	return from + length, fingerprint{first: word}
}

// readLongLiteral continues readLiteral after a first word that held no slash.
func readLongLiteral(key string, from int, first uint64) (end int, id fingerprint) {
	id.first, end = first, from
	for {
		word, length := cutAtZero(wordAt(key, end))
		id.rest = bits.RotateLeft64(id.rest, 23) ^ word
		end += length
		if length < 8 {
			break
		}
	}
	if 8+end-from >= exactLength {
		id.rest |= 1 << 63 // No shorter segment has this bit, since its second word is not full.
	}
	return end, id
}

// readValue returns the end of the segment that starts at from. If suspect is false, the segment is certain
// to be safe: it is ASCII without a NUL, and does not start with a dot. The test may include a few bytes
// past the segment, which at worst causes a needless call of isSafePath.
func readValue(key string, from int) (end int, suspect bool) {
	word := wordAt(key, from)
	suspect = startsWithDot(word)
	for {
		suspect = suspect || suspectBytes(word) != 0
		if zeros := zeroBytes(word); zeros != 0 {
			return from + bits.TrailingZeros64(zeros)/8, suspect
		}
		from += 8
		word = wordAt(key, from)
	}
}

// wordAt returns the eight bytes at an offset, each XORed with '/', and padded with zeros past the end of
// text. Near the end it loads the last eight bytes and shifts them, to avoid a loop.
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

// suspectBytes returns a non-zero value if a word from wordAt came from text with a NUL or a non-ASCII
// byte.
func suspectBytes(word uint64) uint64 { return (((word ^ slashes) - lowBits) | word) & highBits }

func startsWithDot(word uint64) bool { return byte(word) == '.'^'/' }

// hash mixes the fingerprint by Fibonacci hashing: the constant is 2^64 divided by the golden ratio.
func (f fingerprint) hash() int {
	return int((f.first ^ f.rest*31) * 0x9e3779b97f4a7c15 >> 40)
}

// isPlain reports whether text is ASCII without a NUL or a dot, as a fast path before isSafePath. It always
// returns false for fewer than eight bytes.
func isPlain(text string) bool {
	if len(text) < 8 {
		return false
	}
	// marks sets a high bit if the word has a non-ASCII byte, a NUL or a dot.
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
