package bind

import (
	"encoding/json"
	"slices"
)

// twoWords is the size of an interface or a string on a 64-bit machine.
const twoWords = 16

// readAny returns the next value, for a field of type any. Numbers become json.Number, so that none loses a digit.
func (r *jsonReader) readAny() any {
	if !r.reserve(1, twoWords) {
		r.skip()
		return nil
	}
	switch r.peek() {
	case '{':
		return r.readAnyObject()
	case '[':
		return r.readAnyList()
	case '"':
		text, ok := r.readString()
		if !ok {
			r.fail("has half of a surrogate pair")
		}
		return text
	}
	switch word := r.skip(); word {
	case "null":
		return nil
	case "true", "false":
		return word == "true"
	default:
		return json.Number(word)
	}
}

func (r *jsonReader) readAnyObject() map[string]any {
	r.reserve(1, mapSize)
	object := map[string]any{}
	for r.more() {
		key := r.readKey()
		r.reserveEntry(len(object), 2*twoWords)
		r.push(pathStep{name: key})
		if _, isKnown := object[key]; isKnown {
			r.fail("is given more than once")
		}
		if value := r.readAny(); r.fatalErr == nil {
			object[key] = value
		}
		r.pop()
	}
	return object
}

func (r *jsonReader) readAnyList() []any {
	list := []any{}
	for r.more() {
		if len(list) == cap(list) && r.fatalErr == nil {
			list = slices.Grow(list, r.growth(len(list), twoWords, r.itemsLeft))
		}
		r.push(pathStep{index: len(list)})
		if value := r.readAny(); r.fatalErr == nil {
			list = append(list, value)
		}
		r.pop()
	}
	return list
}
