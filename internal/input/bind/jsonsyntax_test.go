package bind

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
)

// standardDepth is how deep encoding/json lets a text nest.
const standardDepth = 10_000

var syntaxSamples = []string{
	`{"title":"A first post","stars":4,"tags":["go","web"]}`,
	" {\n\t\"a\" : [ true , false , null , { } , [ ] ] ,\r\n\"a\" : { \"\" : 0 } } ",
	`[0,-0,10,-1.25,1e9,1E+09,0.0e-1]`,
	`"\"\\\/\b\f\n\r\t\u09aF\uAf90\ud800 é"`,
	"\"\xff\x7f\"", `-0.1e+2`, `true`, `false`, `null`, ``,
}

// agreesWithStandard checks that isValidJSON agrees with encoding/json, and reports whether the text is valid.
func agreesWithStandard(t *testing.T, text string) bool {
	want := json.Valid([]byte(text))
	if got := isValidJSON(text, standardDepth); got != want {
		t.Fatalf("%.200q: got %t, but json.Valid returns %t", text, got, want)
	}
	return want
}

func TestJSONSyntax_EachEditOfOneByte(t *testing.T) {
	for _, sample := range syntaxSamples {
		for at := range len(sample) + 1 {
			before, after := sample[:at], sample[min(at+1, len(sample)):]
			agreesWithStandard(t, before)
			agreesWithStandard(t, before+after)
			for c := range 256 {
				edited := before + string([]byte{byte(c)})
				agreesWithStandard(t, edited+after)
				agreesWithStandard(t, edited+sample[at:])
			}
		}
	}
}

func TestJSONSyntax_RandomTokens(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	tokens := append(strings.Fields(`{ } [ ] [ ] , : " "a" "a": {"a": \ \u 00 0 1 - + . e E true false null nul`), " ", "\n", "\x00")
	valid := 0
	for range 100_000 {
		var text strings.Builder
		for range 1 + random.IntN(7) {
			text.WriteString(tokens[random.IntN(len(tokens))])
		}
		if agreesWithStandard(t, text.String()) {
			valid++
		}
	}
	if valid < 1000 {
		t.Errorf("only %d texts were valid", valid)
	}
}

func TestJSONSyntax_Depth(t *testing.T) {
	for opener, closer := range map[string]string{"[": "]", `{"[":`: "}", "[[],": "]"} {
		nested := func(depth int) string {
			return strings.Repeat(opener, depth-1) + "{}" + strings.Repeat(closer, depth-1)
		}
		agreesWithStandard(t, nested(standardDepth))
		agreesWithStandard(t, nested(standardDepth+1))
		if !isValidJSON(nested(maxDepth), maxDepth) || isValidJSON(nested(maxDepth+1), maxDepth) {
			t.Errorf("%s: the limit is not at %d", opener, maxDepth)
		}
	}
}

func TestJSONSyntax_MistakeComesBeforeDepth(t *testing.T) {
	deep := strings.Repeat("[", maxDepth+1) + strings.Repeat("]", maxDepth+1)
	for body, want := range map[string]string{deep: "nests deeper than 64", deep + "]": "is not valid JSON"} {
		_, err := new(decoder).newJSONReader([]byte(body))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", body, err, want)
		}
	}
}

func FuzzJSONSyntax(f *testing.F) {
	for _, sample := range syntaxSamples {
		f.Add(sample)
	}
	f.Fuzz(func(t *testing.T, text string) { agreesWithStandard(t, text) })
}
