package constraint_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"testing"

	"github.com/flight/flight/internal/routing/constraint"
)

var (
	atoms   = []string{"a", "b", "1", "ab", "A", "é", "[ab]", "[a-z]", "[0-9]", `\w`, "[^a]", ".", "(?i:a)", "(?i:ab)", "[aé]"}
	repeats = []string{"", "", "", "", "?", "*", "+", "{2}", "{1,2}", "{0,2}", "{2,}", "{0}", "*?"}
	// values are all short texts over the letters that the atoms tell apart.
	values = func() []string {
		all := []string{""}
		for i := 0; len(all) < 1+7+7*7+7*7*7; i++ {
			for _, letter := range []string{"a", "b", "1", "A", "é", "\n", "\xff"} {
				all = append(all, all[i]+letter)
			}
		}
		return append(all, "aaaa", "abab", "1111", "aab11", "ababab")
	}()
)

func expression(r *rand.Rand, depth int) (text string) {
	for range 1 + r.IntN(depth+1) {
		atom := atoms[r.IntN(len(atoms))]
		if depth > 0 && r.IntN(4) == 0 {
			atom = "(" + expression(r, depth-1) + "|" + expression(r, depth-1) + ")"
		}
		text += atom + repeats[r.IntN(len(repeats))]
	}
	return text
}

// subject is a generated constraint, with what regexp says about each of the values.
type subject struct {
	*constraint.Constraint
	takes []bool
}

func subjects(t *testing.T, count int) (all []subject) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 2))
	for range count {
		source := expression(r, r.IntN(3))
		if r.IntN(8) == 0 {
			source = "^" + source + "$"
		}
		s, oracle := subject{Constraint: compile(t, source)}, regexp.MustCompile(`\A(?:`+source+`)\z`)
		for _, value := range values {
			s.takes = append(s.takes, value != "" && oracle.MatchString(value))
		}
		all = append(all, s)
	}
	return all
}

func compile(t *testing.T, source string) *constraint.Constraint {
	t.Helper()
	c, err := constraint.Compile(source)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestMatch_AgreesWithRegexp(t *testing.T) {
	engines := map[string]int{}
	for _, s := range subjects(t, 1000) {
		for i, value := range values {
			if s.Match(value) != s.takes[i] {
				t.Fatalf("%s on %q: want %v", s, value, s.takes[i])
			}
		}
		if slices.Contains(s.takes, true) {
			engines[s.Engine()]++
		}
	}
	if min(engines["runs"], engines["words"], engines["regexp"]) < 30 {
		t.Errorf("too few cases: %v", engines)
	}
}

func TestEmbedded_ExcludesOnlyEmptyText(t *testing.T) {
	tookEmpty := 0
	for _, s := range subjects(t, 1000) {
		embedded := regexp.MustCompile(`\A<(` + s.Embedded() + `)>\z`)
		if embedded.NumSubexp() != 1 {
			t.Fatalf("%s keeps a capture: %s", s, embedded)
		}
		for i, value := range values {
			if embedded.MatchString("<"+value+">") != s.takes[i] {
				t.Fatalf("%s as %s on %q: want %v", s, embedded, value, s.takes[i])
			}
		}
		if regexp.MustCompile(`\A(?:` + s.String() + `)\z`).MatchString("") {
			tookEmpty++
		}
	}
	if tookEmpty < 100 {
		t.Errorf("only %d expressions took the empty text", tookEmpty)
	}
}

func TestEmbedded_WordsAreGreedy(t *testing.T) {
	if got := regexp.MustCompile(compile(t, "en|en-US").Embedded()).FindString("en-US-a"); got != "en-US" {
		t.Errorf("got %q, want en-US", got)
	}
}

func TestEmbedded_DropsAnchorsInOptionalGroup(t *testing.T) {
	if embedded := compile(t, "(^a+$)?").Embedded(); !regexp.MustCompile("<" + embedded + ">").MatchString("<aa>") {
		t.Errorf("%s does not match inside a text", embedded)
	}
}

func TestCovers_NoFalsePositives(t *testing.T) {
	all, claims := subjects(t, 400), 0
	for _, wide := range all {
		for _, narrow := range all {
			if wide.String() == narrow.String() || !slices.Contains(narrow.takes, true) || !wide.Covers(narrow.Constraint) {
				continue
			}
			claims++
			for i, value := range values {
				if narrow.takes[i] && !wide.takes[i] {
					t.Fatalf("%s does not cover %s: %q", wide, narrow, value)
				}
			}
		}
	}
	if claims < 1000 {
		t.Errorf("only %d claims", claims)
	}
}

func TestSample_Matches(t *testing.T) {
	for _, source := range []string{"[0-9]{3}", "en|fr", "a*b?", `[^x]+\.json`, ".+"} {
		if sample, ok := compile(t, source).Sample(); !ok || !regexp.MustCompile(`\A(?:`+source+`)\z`).MatchString(sample) {
			t.Errorf("%s: got %q, %v", source, sample, ok)
		}
	}
}

func TestMatch_NilTakesAnyValue(t *testing.T) {
	var free *constraint.Constraint
	if digits := compile(t, `\d+`); !free.Match("\n") || free.Match("") || !free.Covers(digits) || digits.Covers(free) {
		t.Error("nil is not the widest constraint")
	}
}

func TestCompile_BadExpression(t *testing.T) {
	for _, source := range []string{"(", "a)|(b", "(?=a)", `(a)\1`} {
		if _, err := constraint.Compile(source); err == nil {
			t.Errorf("%s compiled", source)
		}
	}
}
