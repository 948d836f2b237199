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

// Reflected calls a function by its plan, and sends its result. Ready, unless nil, runs when its arguments are filled.
func Reflected(plan *inject.Plan[*Exchange], ready Handler, filters []ResultFilter) Handler {
	isReader := plan.Result != nil && plan.Result.Implements(ReaderType)
	return func(x *Exchange) error {
		cookies := x.response.Cookies()
		result, err := x.call(plan, ready)
		if err == nil && plan.Result == BoolType {
			x.passed, result = result.Bool(), reflect.Value{}
		}
		switch {
		case err != nil:
			closeResult(result)
			return err
		case x.passed:
			x.dropped = nil // it may be why the handler declines
			return nil
		case len(filters) > 0:
			return x.respondFiltered(result, filters)
		case !result.IsValid():
			return nil
		case isReader && diag.IsNil(result.Interface()):
			return nil // no bytes, rather than JSON's null
		}
		if err = x.Respond(result.Interface()); err != nil {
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
		return err // an envelope would pass for the handler's answer to it
	}
	for _, filter := range slices.Backward(filters) {
		if value, err = filter(x, value); err != nil {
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
	if err := x.respond(result); err != nil && !x.isEndOfHead(err) { // that leaves the handler's work whole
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
			return value // as JSON, it would be {} with a 200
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
		return nil // the handler has answered by itself, as with a redirect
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
		_ = reader.Close() // the handler's error is the one to report
	}
}
