package engine

import (
	"bytes"
	"encoding/json"
	"reflect"

	"github.com/flight/flight/internal/input/bind"
)

// Input marks a struct as a request's input. A handler or scoped constructor that takes a struct which embeds Input
// gets it filled from the request and validated:
//
//	type Order struct {
//		flight.Input
//		Shop  int    `path:"shop"`
//		Page  int    `query:"page" default:"1"`
//		Email string `json:"email" validate:"required,email"`
//	}
//
// # Tags
//
//   - path, query, header and cookie name a value from that part of the request.
//   - json, xml and form name a value from a body of that Content-Type. A form is URL-encoded or multipart.
//   - body:"json" takes the whole body, into a field of any type. A pointer stays nil if there is no body.
//   - The option comma, as in query:"state,comma", splits a list from a query, form or cookie at its commas.
//     Repeated keys work too. A header for a slice is always split.
//   - default holds the value to use if none is sent. A slice's items are separated by commas.
//   - validate holds rules of github.com/go-playground/validator.
//   - doc, example and openapi describe the field. No body can fill a field with openapi:"readonly".
//
// A field is filled only from the sources that it names, at any depth. If several of them have a value, the later
// in this list wins: body, cookie, header, query, path.
//
// # Field types
//
// A field may be a string, number, bool, time.Time, time.Duration, encoding.TextUnmarshaler, sql.Null type or
// [Optional], or a pointer, slice, map or struct of those. A time without an offset is read in Config.TimeZone. An
// upload is a *multipart.FileHeader, or a slice of them, with a form tag.
//
// Queries and forms write lists and nested values as tag=a&tag=b, tag[]=a, items[0][sku]=x or items[0].sku=x. A
// form may also send a struct, map or list as JSON in one field or part, such as the metadata beside a file.
//
// An embedded pointer for which nothing is sent stays nil, unless that would skip a default or a rule such as
// required. If an embedded and an outer field have the same name, the outer one gets the value. The rules of the
// embedded one then do not apply, unless the input also uses that struct elsewhere.
//
// # Blank, null and repeated values
//
//   - A blank, as in page=, counts as not sent in any source but JSON. The field gets its default, or is nil or
//     zero.
//   - A bare name, as in ?flag, is a blank, so a bool is false. Send ?flag=true or ?flag=1.
//   - A value of only spaces is a blank too, except that a string keeps the spaces, and so passes required.
//   - A blank in a list is kept if the items are strings, pointers or Optional. Among plain numbers it is dropped,
//     unless another list has the same length, as the columns of a form's table do. Then it is 0.
//   - In JSON, "" for a time counts as not sent. For an Optional it gets 400, since only null clears that.
//   - JSON null counts as not sent, but a type with UnmarshalJSON receives it. As an item of a list it gets 400,
//     unless the items can be nil.
//   - A query or form key that is repeated for a single value gets 400 if the values differ. A bool may go from
//     false to true, as with a hidden field and a checkbox.
//   - A repeated JSON member gets 400. Names of members match regardless of case.
//   - A name that no field has is ignored, unless the route has [Route.RefuseUnknown].
//   - A JSON number in a field of type any becomes a [json.Number], so that no digit is lost.
//
// # Formats that clients send
//
// The default formats of common clients are accepted:
//
//   - Browsers: 2025-03-01T10:00 as a time, "on" as true, and a cookie that holds JSON as its unchanged text.
//   - axios and fetch: tags[]=a as a list, a JSON Blob as a struct, and 2025-03-01T08:00:00.000Z or a Date's
//     toString as a time.
//   - Java: a part in base64 as its bytes, times that end in +0200 or +02:00[Europe/Athens], PT1H30M as a
//     duration, 1.0E7 as a whole number, and UTF-8 JSON that is labeled ISO-8859-1 as UTF-8.
//   - .NET: times with seven decimals of a second or as /Date(…)/, 1.02:00:00 as a duration, True as true, and
//     filename* as a file's name.
//   - Python: 2025-03-01 10:00:00+02:00 as a time, 5.0 as a whole number, and True as true.
//   - PHP: tags[0]=a as a list, [] as an empty object, and 1 as true.
//   - curl: an unescaped + in a query's time as its offset, and -F 'meta={"a":1}' as a struct.
//   - Go: nanoseconds as a duration if that is 0 or at least 1 ms, and {"String":"a","Valid":true} as a
//     sql.NullString.
//
// An ambiguous value gets 400, with the reason. That applies to a time sent as a number or as 03/01/2025, a small
// number for a duration, 5.000, the word undefined, a number in a JSON string (unless the tag has the option
// string), and a file without a filename.
//
// # Validation
//
// Each invalid field gets one message, in English. The rules of structs in a list or map apply without dive. A
// method named Validate is not called. [Engine.ValidationRule] adds a rule.
//
//   - notblank is like required, but also rejects a string of spaces.
//   - notnull lets a member be left out, but answers null with 422. With it, a pointer needs no omitnil. After
//     dive, it applies to the items. The tag openapi:"notnull" rejects null too.
//   - For an [Optional], a sql.Null type and the usual wrappers of other libraries, rules check the value inside,
//     and only if there is one. Only required demands a value, and it accepts 0 and false. If the field has a
//     custom rule, that rule receives the wrapper.
//   - gt, max and similar rules compare decimals exactly, such as shopspring's and big.Rat.
//   - gtfield, gtefield, ltfield and ltefield pass when the other field has no value.
//   - A nil pointer whose rules start with a condition, such as required_if, skips the remaining rules.
//
// # Types with UnmarshalJSON
//
// An input with its own UnmarshalJSON method receives the body, and is validated afterwards. If it has json tags,
// the members that name its untagged fields are removed first. It parses times and numbers itself, as does a field
// whose type has that method, such as another library's wrapper. In such an input, notnull applies to members, but
// not after dive.
//
// # Limits
//
//   - A body gets 413 if it is past its limit, or would take more than 16 times that limit in memory. The number of
//     fields and their nesting have fixed limits, which [Config] lists.
//   - Reading stops just past the max of a list or map, and in a large body when many items are invalid.
//     [Context.Bind] and [Form] then hold only a part of it. These bounds do not apply inside a type's own
//     UnmarshalJSON.
//   - Some items of a large body are also validated on their own, so a custom rule may be called twice for one
//     item.
//   - A decimal has at most 10,000 digits, and an exponent of at most 400.
//   - In an input with rules, a key of a map of lists or structs has at most 1 KiB, and nested keys have at most 4
//     KiB together.
//   - After its form has been read, a multipart body past 64 KiB can be read again only by a mounted or net/http
//     handler.
type Input struct{}

func (Input) isInput() {}

// anyInput is implemented by every struct that embeds Input.
type anyInput interface{ isInput() }

// inputFamily tells the container which types are inputs.
type inputFamily struct{}

// IncludesType reports whether t is a struct that embeds Input, or a pointer to one.
func (inputFamily) IncludesType(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t.Kind() == reflect.Struct && api{}.IsInput(t)
}

// Optional is a field of an [Input] that distinguishes three cases, as a PATCH needs:
//
//   - The value was not sent: Sent is false.
//   - It was sent as null: Sent and Null are true.
//   - It has a value: Sent is true, and Value holds it.
//
// A blank in a form is the value "" for a string, and null for other types. By contrast, a pointer or a sql.Null
// type treats null and a form's blank as not sent.
//
// Validation rules check Value, and only if there is one. The rule required demands a value, and notnull rejects
// null.
type Optional[T any] struct {
	Value T
	// Sent reports whether the client sent the field, even as null. Null reports whether it sent null.
	Sent, Null bool
}

// anyOptional is implemented by every Optional, and by a struct that embeds one.
type anyOptional interface{ isOptional() }

func (Optional[T]) isOptional() {}

func init() { bind.OptionalInterface = reflect.TypeFor[anyOptional]() }

// IsZero reports whether o was not sent, so that the json option omitzero leaves it out.
func (o Optional[T]) IsZero() bool { return !o.Sent }

// MarshalJSON encodes the value, or null if there is none.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if !o.Sent || o.Null {
		return []byte("null"), nil
	}
	return json.Marshal(&o.Value)
}

// UnmarshalJSON implements [json.Unmarshaler]. The binding of an input does not use it.
func (o *Optional[T]) UnmarshalJSON(text []byte) error {
	*o = Optional[T]{Sent: true, Null: bytes.Equal(bytes.TrimSpace(text), []byte("null"))}
	if o.Null {
		return nil
	}
	return json.Unmarshal(text, &o.Value)
}

// Form is an argument for a handler that responds to invalid fields itself, usually by showing the form again. T is
// a struct with the tags of an [Input].
//
//	func signUp(c *flight.Context, form flight.Form[Signup]) error {
//		if len(form.Errors) > 0 {
//			return c.Render(422, "signup", form)
//		}
//		return c.Redirect("/")
//	}
//
// Only errors in the fields of the body or the query reach the handler. Anything else, such as a body that is too
// large, rejects the request as it does for any input.
type Form[T any] struct {
	// Value has the fields that could be read, including those that break a rule.
	Value T
	// Errors is empty if Value can be used.
	Errors []FieldError
}

// Message returns the first error of a field, such as "is required", or "". A view calls it as {{.Message "email"}}.
func (f Form[T]) Message(field string) string {
	for _, bad := range f.Errors {
		if bad.Field == field {
			return bad.Message
		}
	}
	return ""
}

// anyForm is implemented by a pointer to any Form.
type anyForm interface{ setErrors([]FieldError) }

func (f *Form[T]) setErrors(fields []FieldError) { f.Errors = fields }
