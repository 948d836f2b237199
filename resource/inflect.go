package resource

import (
	"strings"
	"unicode"
)

// Dashed converts a Go name to lower case with dashes: "ShowHTMLItems" becomes "show-html-items".
func Dashed(name string) string { return strings.Join(words(name), "-") }

// Underscored converts a Go name to lower case with underscores: "ShowItems" becomes "show_items".
func Underscored(name string) string { return strings.Join(words(name), "_") }

// ParentParam returns the name of a resource's parameter inside its nested resources. It uses the English
// singular of the collection: for "line-items" and "id" it returns "line_item_id".
func ParentParam(collection, param string) string {
	parts := words(collection)
	if last := len(parts) - 1; last >= 0 {
		parts[last] = singular(parts[last])
	}
	return strings.Join(append(parts, param), "_")
}

// words splits a name into lower-case words, at capitals and at anything but letters and digits.
func words(name string) []string {
	var spaced strings.Builder
	runes := []rune(name)
	for i, r := range runes {
		if i > 0 && unicode.IsUpper(r) && (!unicode.IsUpper(runes[i-1]) || startsWord(runes[i+1:])) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
	}
	return strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// startsWord reports whether a capital that follows another capital starts a new word, given the runes
// after it. The I of "HTMLItems" does, but the D of "IDs" does not.
func startsWord(after []rune) bool {
	isPlural := len(after) > 0 && after[0] == 's' && (len(after) == 1 || !unicode.IsLower(after[1]))
	return len(after) > 0 && unicode.IsLower(after[0]) && !isPlural
}

var irregulars = map[string]string{
	"people": "person", "children": "child", "men": "man", "women": "woman", "mice": "mouse", "feet": "foot",
	"teeth": "tooth", "geese": "goose", "indices": "index", "matrices": "matrix", "vertices": "vertex",
	"analyses": "analysis", "criteria": "criterion", "quizzes": "quiz", "heroes": "hero", "potatoes": "potato",
	"tomatoes": "tomato", "leaves": "leaf", "lives": "life", "wives": "wife", "knives": "knife", "shelves": "shelf",
	"halves": "half", "wolves": "wolf", "movies": "movie", "cookies": "cookie", "ties": "tie", "pies": "pie",
	"caches": "cache", "niches": "niche", "buses": "bus", "statuses": "status", "aliases": "alias",
	"campuses": "campus", "viruses": "virus", "bonuses": "bonus", "menus": "menu", "skus": "sku", "apis": "api",
	"wikis": "wiki", "taxis": "taxi", "emojis": "emoji", "news": "news", "series": "series", "species": "species",
}

// suffixRules are tried in order. Those that map to themselves mark words that are singular already.
var suffixRules = [][2]string{
	{"ies", "y"}, {"sses", "ss"}, {"shes", "sh"}, {"ches", "ch"}, {"xes", "x"},
	{"ss", "ss"}, {"us", "us"}, {"is", "is"}, {"s", ""},
}

func singular(word string) string {
	if one, ok := irregulars[word]; ok {
		return one
	}
	for _, rule := range suffixRules {
		if stem, ok := strings.CutSuffix(word, rule[0]); ok && stem != "" {
			return stem + rule[1]
		}
	}
	return word
}
