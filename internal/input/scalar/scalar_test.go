package scalar_test

import (
	"math"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/flight/flight/internal/input/scalar"
)

func parse(like any, text string, zone *time.Location) (any, error) {
	into := reflect.New(reflect.TypeOf(like)).Elem()
	err := scalar.ParserFor(into.Type(), zone)(text, into)
	return into.Interface(), err
}

func TestFormat_ParsesBack(t *testing.T) {
	type id uint16
	for _, value := range []any{
		"", "a b", true, false, int8(-128), int64(math.MaxInt64), uint64(math.MaxUint64), id(7), float32(0.1), 1e21, -1.5,
		90 * time.Minute, time.Date(2024, 2, 29, 1, 2, 3, 4, time.UTC), netip.MustParseAddr("::1"), new(5), new(time.Second),
	} {
		texts, isList, err := scalar.Format(value)
		if err != nil || isList || len(texts) != 1 {
			t.Fatalf("%v: got %q, %v, %v", value, texts, isList, err)
		}
		if got, err := parse(value, texts[0], time.UTC); err != nil || !reflect.DeepEqual(got, value) {
			t.Errorf("%v as %q: got %v, %v", value, texts[0], got, err)
		}
	}
}

func TestParse_ErrorSaysWhatIsWanted(t *testing.T) {
	for _, c := range []struct {
		like       any
		text, says string
	}{
		{0, "", "whole number"}, {0, "1.0", "whole number"}, {0, "0x10", "whole number"}, {0, "1_0", "whole number"},
		{int8(0), "128", "-128 to 127"}, {uint8(0), "256", "0 to 255"}, {uint(0), "-1", "0 or more"},
		{0.0, "NaN", "a number"}, {0.0, "Inf", "a number"}, {0.0, "0x1p2", "a number"}, {0.0, "1,5", "a number"},
		{float32(0), "1e39", "out of range"}, {false, "maybe", "true or false"}, {time.Second, "5", "with a unit"},
		{time.Time{}, "2023-02-29", "real date"}, {netip.Addr{}, "x", "is not valid"}, {new(0), "x", "whole number"},
	} {
		if _, err := parse(c.like, c.text, time.UTC); err == nil || !strings.Contains(err.Error(), c.says) {
			t.Errorf("%q as %T: got %v, want %q", c.text, c.like, err, c.says)
		}
	}
}

func TestParse_BoolVariants(t *testing.T) {
	for text, want := range map[string]bool{"on": true, "YES": true, "1": true, "off": false, "No": false, "0": false} {
		if got, err := parse(false, text, time.UTC); err != nil || got != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
}

func TestParse_TimeWithoutOffsetUsesZone(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"2024-03-04+02:00": "2024-03-03 22:00:00", "2024-03-04Z": "2024-03-04 00:00:00",
		"2024-02": "2024-01-31 23:00:00", "2024-02-29": "2024-02-28 23:00:00", "2024-07-01T12:00": "2024-07-01 10:00:00",
		"2024-07-01T12:00Z": "2024-07-01 12:00:00", "Mon, 01 Jul 2024 12:00:00 GMT": "2024-07-01 12:00:00",
	} {
		if got, err := parse(time.Time{}, text, zone); err != nil || got.(time.Time).UTC().Format(time.DateTime) != want {
			t.Errorf("%s: got %v, %v, want %s UTC", text, got, err, want)
		}
	}
	if _, err := parse(time.Time{}, "2024-03-31T02:30", zone); err == nil || !strings.Contains(err.Error(), "clocks skip") {
		t.Errorf("a skipped time: got %v", err)
	}
}

func TestParserFor_OtherTypes(t *testing.T) {
	for _, value := range []any{struct{}{}, map[string]int{}, [][]int{{1}}, 1i, new(struct{})} {
		if _, _, err := scalar.Format(value); err == nil || scalar.ParserFor(reflect.TypeOf(value), time.UTC) != nil {
			t.Errorf("%T counts as a scalar", value)
		}
	}
}

func TestFormat_Nil(t *testing.T) {
	texts, isList, err := scalar.Format([]any{1, nil, (*time.Time)(nil), "a"})
	if err != nil || !isList || !slices.Equal(texts, []string{"1", "a"}) {
		t.Errorf("got %q, %v, %v", texts, isList, err)
	}
	if texts, _, err := scalar.Format(nil); err != nil || texts != nil {
		t.Errorf("got %q, %v", texts, err)
	}
}
