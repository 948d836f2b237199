package logging

// zerolog has a slog.Handler, but that puts earlier attributes into a later group, lets an attribute replace the
// line's message, and passes on the panic of a value's method. So it is only given attributes that are flat and safe.

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log/slog"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/diag"
)

// Handler returns a slog.Handler that writes to a zerolog.Logger. Groups become prefixes, as in "cart.id".
func Handler(logger zerolog.Logger) slog.Handler {
	return flatHandler{Handler: zerolog.NewSlogHandler(logger)}
}

type flatHandler struct {
	slog.Handler
	prefix string // The open groups, each followed by a dot.
}

// recordContext marks the context of a line that is a slog record.
type recordContext struct{ context.Context }

func (h flatHandler) WithGroup(name string) slog.Handler {
	if name != "" {
		h.prefix += name + "."
	}
	return h
}

func (h flatHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.Handler = h.Handler.WithAttrs(appendFlat(nil, h.prefix, attrs...))
	return h
}

func (h flatHandler) Handle(ctx context.Context, record slog.Record) error {
	var attrs []slog.Attr
	for attr := range record.Attrs {
		attrs = appendFlat(attrs, h.prefix, attr)
	}
	flat := slog.NewRecord(record.Time, record.Level, record.Message, record.PC)
	flat.AddAttrs(attrs...)
	return h.Handler.Handle(recordContext{cmp.Or(ctx, context.Background())}, flat)
}

func appendFlat(flat []slog.Attr, prefix string, attrs ...slog.Attr) []slog.Attr {
	for _, attr := range attrs {
		switch value := attr.Value.Resolve(); {
		case value.Kind() == slog.KindGroup && attr.Key == "":
			flat = appendFlat(flat, prefix, value.Group()...)
		case value.Kind() == slog.KindGroup:
			flat = appendFlat(flat, prefix+attr.Key+".", value.Group()...)
		case attr.Key != "":
			flat = append(flat, slog.Attr{Key: freeKey(prefix + attr.Key), Value: safe(value)})
		}
	}
	return flat
}

// freeKey adds an underscore to a key that every line has. A reader of JSON would keep only one of the two.
func freeKey(key string) string {
	if key == zerolog.MessageFieldName || key == zerolog.LevelFieldName || key == zerolog.TimestampFieldName {
		return key + "_"
	}
	return key
}

// safe runs a value's own methods now, and turns their panic into a text as the handlers of log/slog do.
func safe(value slog.Value) (result slog.Value) {
	if value.Kind() != slog.KindAny {
		return value
	}
	defer func() {
		if cause := recover(); cause != nil && diag.IsNil(value.Any()) {
			result = slog.StringValue("<nil>")
		} else if cause != nil {
			result = slog.StringValue(fmt.Sprint("!PANIC: ", cause))
		}
	}()
	switch original := value.Any().(type) {
	case []byte:
		return value
	case zerolog.LogObjectMarshaler:
		original.MarshalZerologObject(zerolog.Dict()) // zerolog will call it again.
		return value
	case error:
		_ = original.Error() // zerolog will call it again, through any ErrorMarshalFunc.
		return value
	}
	encoded, err := zerolog.InterfaceMarshalFunc(value.Any())
	if err != nil {
		return slog.StringValue("!ERROR: " + err.Error())
	}
	return slog.AnyValue(json.RawMessage(encoded))
}
