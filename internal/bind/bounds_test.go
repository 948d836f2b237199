package bind

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"
)

type (
	shortName string
	withRules struct {
		N int `validate:"min=1"`
	}
	standsFor  int
	embedsRule struct{ withRules }
)

func (standsFor) ValidatorValue() any { return withRules{} }

func TestPlannedBoundsAgreeWithTheValidator(t *testing.T) {
	random, judge := rand.New(rand.NewPCG(1, 2)), newRules(nil)
	values := [][]any{
		{0, 1, 2, 8, 9, -1}, {int8(0), int8(3)}, {"", "a", "éé", "\xff\xff\xff"}, {shortName(""), shortName("ab")},
		{[]int(nil), []int{}, []int{0, 0}}, {map[int]int(nil), map[int]int{}, map[int]int{1: 1}}, {[]withRules{{}}},
		{uint(0), uint(2)}, {0.0, 1.5}, {time.Duration(0), time.Second}, {(*int)(nil), new(0)},
	}
	unruled := []any{withRules{}, withRules{1}, &withRules{}, embedsRule{}, embedsRule{withRules{1}}, standsFor(0), new(standsFor), time.Now(), true}
	rules := strings.Fields("required required omitempty min=1 min=2 min=-1 max=2 max=0 max=010 gte=2 lte=1 gt=0 gt=1 lt=2 len=2 min=1|max=0 omitnil")
	planned := 0
	for range 5000 {
		var fields []reflect.StructField
		var given []any
		for i := range 1 + random.IntN(2) {
			kind, tag := values[random.IntN(len(values))], rules[random.IntN(len(rules))]
			if random.IntN(2) == 0 {
				tag += "," + rules[random.IntN(len(rules))]
			}
			if i > 0 && random.IntN(2) == 0 {
				kind, tag = unruled, ""
			}
			given = append(given, kind[random.IntN(len(kind))])
			fields = append(fields, reflect.StructField{Name: string(rune('A' + i)), Type: reflect.TypeOf(given[i]), Tag: reflect.StructTag(`validate:"` + tag + `"`)})
		}
		input := reflect.New(reflect.StructOf(fields)).Elem()
		for i, value := range given {
			input.Field(i).Set(reflect.ValueOf(value))
		}
		if all := New(nil, nil).boundsOf(input.Type()); all != nil {
			planned++
			if err := judge.Struct(input.Interface()); all.hold(input) != (err == nil) {
				t.Fatalf("%#v: the validator says %v", input, err)
			}
		}
	}
	if planned < 500 {
		t.Errorf("only %d types were planned", planned)
	}
}

func TestARuleThatTheUserHasReplacedIsTheValidators(t *testing.T) {
	if New(nil, []Rule{{Name: "min", Check: func(validator.FieldLevel) bool { return false }}}).boundsOf(reflect.TypeFor[withRules]()).hold(reflect.ValueOf(withRules{1})) {
		t.Error("the built-in rule was applied")
	}
}
