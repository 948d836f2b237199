package exchange

import (
	"html/template"
	"io"
	"reflect"
	"slices"

	"github.com/flight/flight/internal/calling/inject"
	"github.com/flight/flight/internal/common/diag"
)

// ResultFilter is an AfterAction function.
type ResultFilter = func(x *Exchange, result any) (any, error)

// The result types that are not sent as values.
var (
	BoolType   = reflect.TypeFor[bool]()
	ReaderType = reflect.TypeFor[io.Reader]()
)

// IsRaw reports whether a result of that type is sent as it is, and not as JSON.
func IsRaw(t reflect.Type) bool {
	return t == reflect.TypeFor[string]() || t == reflect.TypeFor[template.HTML]() || t == reflect.TypeFor[[]byte]() || t.Implements(ReaderType)
}

// Reflected returns a Handler that calls a function by its plan, and sends its result. If ready is not nil, it
// runs once the arguments are filled.
func Reflected(plan *inject.Plan[*Exchange], ready Handler, filters []ResultFilter) Handler {
	isReader := plan.Result != nil && plan.Result.Implements(ReaderType)
	return func(x *Exchange) error {
		cookies := x.response.Cookies()
		result, err := x.call(plan, ready)
		if err == nil && plan.Result == BoolType {
			x.passed = result.Bool()
			result = reflect.Value{}
		}
		switch {
		case err != nil:
			closeResult(result)
			return err
		case x.passed:
			x.dropped = nil // An ignored error may be the reason why the handler declines.
			return nil
		case len(filters) > 0:
			return x.respondFiltered(result, filters)
		case !result.IsValid():
			return nil
		case isReader && diag.IsNil(result.Interface()):
			return nil // A nil reader is an empty body, not JSON's null.
		}
		err = x.Respond(result.Interface())
		if err != nil {
			x.response.MarkSuccess(cookies) // The handler has succeeded, though its result cannot be sent.
		}
		return err
	}
}

// respondFiltered sends what the filters make of a result, which is the zero Value if there is none.
func (x *Exchange) respondFiltered(result reflect.Value, filters []ResultFilter) (err error) {
	var value any
	if result.IsValid() {
		value = result.Interface()
	} else if err := x.implicitError(); err != nil {
		return err // What a filter writes would otherwise count as the handling of this error.
	}
	for _, filter := range slices.Backward(filters) {
		value, err = filter(x, value)
		if err != nil {
			closeResult(result)
			return err
		}
	}
	switch status := x.response.Status(); {
	case result.IsValid():
	case value == nil || x.response.Released() || status/100 == 3:
		return nil
	default:
		x.response.Reset()
		x.response.SetStatus(status)
	}
	return x.Respond(value)
}

// Respond writes a handler's result, by its dynamic type.
func (x *Exchange) Respond(result any) error {
	if _, isError := result.(error); !isError && x.response.HasFailedPrecondition() {
		closeResult(reflect.ValueOf(result))
		return x.preconditionError() // A long result would leave before the error could replace it.
	}
	if err := x.respond(result); err != nil && !x.isEndOfHead(err) { // The handler has finished, so HEAD may commit.
		return err
	}
	return nil
}

func (x *Exchange) respond(result any) error {
	switch value := result.(type) {
	case string:
		return x.WriteText(value)
	case template.HTML:
		return x.HTML(keepStatus, value)
	case []byte:
		return x.writeBytes(bytesType, value)
	case error:
		if !diag.IsNil(value) {
			return value // As JSON, it would be {} with a 200.
		}
	case io.Reader:
		if !diag.IsNil(value) {
			return x.respondReader(value)
		}
	}
	if RowType(reflect.TypeOf(result)) != nil {
		return x.respondRows(reflect.ValueOf(result))
	}
	if diag.IsNil(result) && (x.response.Size() > 0 || x.response.Released() || x.response.Status()/100 == 3) {
		return nil // The handler has answered by itself, as with a redirect.
	}
	if x.match.Extension() == "xml" {
		return x.XML(keepStatus, result)
	}
	return x.JSON(keepStatus, result)
}

// closeResult closes a reader that came with an error, and so will not be sent.
func closeResult(result reflect.Value) {
	if !result.IsValid() {
		return
	}
	if reader, ok := reflect.TypeAssert[io.ReadCloser](result); ok && !diag.IsNil(reader) {
		_ = reader.Close() // The handler's error is the one to report.
	}
}
