package agreement

import (
	"fmt"
	"slices"
	"strings"
)

// body makes one random JSON text.
type body struct {
	*generator
	// isLax says that it has one of the things that the manual lists as taken although the schema forbids them.
	isLax bool
}

func (b *body) value(s *shape) string {
	switch {
	case b.chance(12):
		b.isLax = b.isLax || !s.isHeld // The server reads it as not sent.
		return "null"
	case s.leaf != nil:
		return b.leaf(s)
	case s.item != nil:
		return b.container(s)
	}
	return b.object(s)
}

func (b *body) leaf(s *shape) string {
	value := pick(b.generator, s.leaf.values)
	b.isLax = b.isLax || value == s.leaf.zero && slices.Contains(s.rules, "omitempty")
	if s.isQuoted {
		return `"` + value + `"`
	}
	return value
}

func (b *body) container(s *shape) string {
	var items []string
	for _, key := range []string{"ab", "cd", "e"}[:b.IntN(4)] {
		item := b.value(s.item)
		if s.isMap {
			item = fmt.Sprintf("%q:%s", key, item)
		}
		items = append(items, item)
	}
	if s.isMap {
		return "{" + strings.Join(items, ",") + "}"
	}
	return "[" + strings.Join(items, ",") + "]"
}

func (b *body) object(s *shape) string {
	var members []string
	for _, f := range s.fields {
		if !b.chance(4) {
			members = append(members, fmt.Sprintf("%q:%s", f.name, b.value(f.shape)))
		}
	}
	return "{" + strings.Join(members, ",") + "}"
}
