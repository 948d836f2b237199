package bind_test

import (
	"database/sql"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
	"github.com/flight/flight/internal/input/bind"
)

type (
	shortName string
	withRules struct {
		N int `json:"n" validate:"min=1"`
	}
	standsFor  int
	embedsRule struct{ withRules }
	ruledChain struct {
		N    int `validate:"min=1"`
		Next *ruledChain
	}
)

func (standsFor) ValidatorValue() any { return withRules{} }

// inEachHolder returns the values as they are, behind pointers, in wrappers and in lists: a row for each type.
func inEachHolder[T any](values ...T) [][]any {
	rows := [][]any{
		{}, {(*T)(nil)}, {flight.Optional[T]{}, flight.Optional[T]{Sent: true, Null: true}}, {sql.Null[T]{}},
		{(*flight.Optional[T])(nil), &flight.Optional[T]{}}, {flight.Optional[*T]{Sent: true}}, {[]T(nil), []T{}, values}, {[]*T{nil}},
	}
	for _, v := range values {
		sent := flight.Optional[T]{Sent: true, Value: v}
		held := []any{v, &v, sent, sql.Null[T]{Valid: true, V: v}, &sent, flight.Optional[*T]{Sent: true, Value: &v}, []T{v}, []*T{&v}}
		for i := range rows {
			rows[i] = append(rows[i], held[i])
		}
	}
	return rows
}

func floatsAround[T float32 | float64](below, above T) [][]any {
	nan, infinity, minusZero := T(math.NaN()), T(math.Inf(1)), T(math.Copysign(0, -1))
	return inEachHolder(0, minusZero, below, 0.1, above, 1, -1, 1<<24, math.MaxFloat32, nan, infinity, -infinity)
}

var floatRows = append(
	floatsAround(math.Nextafter32(0.1, 0), math.Nextafter32(0.1, 1)),
	floatsAround(math.Nextafter(0.1, 0), math.Nextafter(0.1, 1))...)

// compareWithValidator sets a field that has the rules to each value of a row, and compares the fast check with the
// validator. It reports whether the rules have a fast check.
func compareWithValidator(t *testing.T, binder *bind.Binder, rules string, row []any) bool {
	t.Helper()
	input := reflect.New(reflect.StructOf([]reflect.StructField{
		{Name: "ID", Type: reflect.TypeFor[int](), Tag: `query:"id" validate:"min=0"`},
		{Name: "Value", Type: reflect.TypeOf(row[0]), Tag: reflect.StructTag(fmt.Sprintf("validate:%q", rules))},
	})).Elem()
	plan, err := binder.Plan(input.Type())
	if err != nil || !plan.IsPlanned() {
		return false
	}
	for _, value := range row {
		input.Field(1).Set(reflect.ValueOf(value))
		if isValid, err := plan.CheckBothWays(input); isValid != (err == nil) {
			t.Fatalf("%q on %#v: the plan says %t, and the validator %v", rules, value, isValid, err)
		}
	}
	return true
}

func TestFastCheck_FloatBounds(t *testing.T) {
	binder := bind.New(time.UTC, nil)
	for _, row := range floatRows {
		start := ""
		if reflect.TypeOf(row[0]).Kind() == reflect.Slice {
			start = "dive,"
		}
		for name := range strings.FieldsSeq("min max gt lt gte lte len") {
			for bound := range strings.FieldsSeq("0 0.1 -1 16777217 3.4028235e38 Inf NaN") {
				if rules := start + name + "=" + bound; !compareWithValidator(t, binder, rules, row) {
					t.Errorf("%s on %T is not planned", rules, row[0])
				}
			}
		}
	}
}

func TestFastCheck_RandomRules(t *testing.T) {
	random, binder := rand.New(rand.NewPCG(1, 2)), bind.New(time.UTC, nil)
	kinds := [][][]any{
		floatRows, inEachHolder(0, 1, 2, 8, 9, -1), inEachHolder[int8](0, 3), inEachHolder[uint](0, 2, math.MaxUint), inEachHolder(false, true),
		inEachHolder("", "a", "éé", "\xff\xff\xff", " \u00a0", "\x1f", "a b", "a,b", "a0x2Cb"), inEachHolder[shortName]("", "ab"),
		inEachHolder(nil, []int{}, []int{0, 1}), inEachHolder([2]int{}, [2]int{1, 1}), inEachHolder(nil, map[int]int{}, map[int]int{1: 1}),
		inEachHolder(0, 2, time.Second), inEachHolder(time.Time{}, time.Unix(1, 0)), inEachHolder(withRules{}, withRules{1}),
		inEachHolder(embedsRule{}, embedsRule{withRules{1}}), inEachHolder(map[int]withRules{1: {}}), inEachHolder[standsFor](0),
		inEachHolder(ruledChain{1, &ruledChain{}}), {{struct{ Held any }{withRules{}}}},
	}
	rules := append(strings.Fields(`required required omitempty omitempty omitnil omitnil omitzero notnull notblank dive dive structonly
		min=1 min=2 min=-1 max=2 max=0 max=010 gte=2 lte=1 gt=0 gt=1 lt=2 lt=1s len=2 eq=1 min=1|max=0 oneof=a0x2Cb`), "oneof=a 'a b' 2", "oneof=ab ''")
	planned := 0
	for range 5000 {
		var chosen []string
		for range random.IntN(4) {
			chosen = append(chosen, rules[random.IntN(len(rules))])
		}
		rows := kinds[random.IntN(len(kinds))]
		if compareWithValidator(t, binder, strings.Join(chosen, ","), rows[random.IntN(len(rows))]) {
			planned++
		}
	}
	if planned < 1500 {
		t.Errorf("only %d types were planned", planned)
	}
}

func TestFastCheck_UsualRules(t *testing.T) {
	binder := bind.New(time.UTC, nil)
	for rules, value := range map[string]any{
		"notblank,max=9": "a", "oneof=open done": shortName("open"), "omitnil,lt=9": new(uint(1)), "notnull,min=1": new(""),
		"required,gt=0": flight.Optional[float64]{}, "max=9,dive,required": []string{""}, "min=1": []withRules{{}}, "required": time.Time{},
	} {
		if !compareWithValidator(t, binder, rules, []any{value}) {
			t.Errorf("%s on %T is not planned", rules, value)
		}
	}
}

func TestFastCheck_RuleReplacedByTheUser(t *testing.T) {
	own := bind.Rule{Name: "min", Check: func(validator.FieldLevel) bool { return false }}
	plan, err := bind.New(time.UTC, []bind.Rule{own}).Plan(reflect.TypeFor[withRules]())
	if err != nil || plan.IsPlanned() {
		t.Errorf("the built-in rule was planned, or planning failed: %v", err)
	}
}

type fourOf[T any] struct {
	A *T `json:"a"`
	B *T `json:"b"`
	C *T `json:"c"`
	D *T `json:"d"`
}

type sixLevels = fourOf[fourOf[fourOf[fourOf[fourOf[fourOf[withRules]]]]]]

func TestFastCheck_SharedStructIsPlannedOnce(t *testing.T) {
	const paths = 4 * 4 * 4 * 4 * 4 * 4
	allocations := testing.AllocsPerRun(1, func() {
		app := flight.New()
		app.Post("/", func(struct {
			flight.Input
			Tree sixLevels `json:"tree"`
		}) {
		})
		if err := app.Check(); err != nil {
			t.Error(err)
		}
	})
	if allocations > paths {
		t.Errorf("planning takes %v allocations, which is more than one for each of the %d paths", allocations, paths)
	}
}
