package main

import (
	"cmp"
	"crypto/rand"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	maxSlugLength = 80
	reservedSlug  = "feed" // GET /articles/feed is another route
)

// freeSlug returns a slug for a title that no other article has. The write lock keeps it free.
func freeSlug(tx *Tx, title string, ownID int64) (string, error) {
	base := slugify(title)
	for slug := base; ; slug = base + "-" + strings.ToLower(rand.Text()[:6]) {
		taken, err := one(tx, value[bool], `SELECT EXISTS (SELECT 1 FROM articles WHERE slug = ? AND id != ?)`, slug, ownID)
		if err != nil || !taken && slug != reservedSlug {
			return slug, err
		}
	}
}

// slugify keeps to ASCII, since clients put slugs into paths without escaping them.
func slugify(title string) string {
	var slug []byte
	for _, r := range strings.ToLower(norm.NFKD.String(title)) {
		switch {
		case len(slug) == maxSlugLength, unicode.IsMark(r): // an accent, split from its letter
		case 'a' <= r && r <= 'z', '0' <= r && r <= '9':
			slug = append(slug, byte(r))
		case len(slug) > 0 && slug[len(slug)-1] != '-':
			slug = append(slug, '-')
		}
	}
	return cmp.Or(strings.TrimSuffix(string(slug), "-"), "article")
}
