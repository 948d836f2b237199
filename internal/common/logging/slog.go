package logging

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"strconv"
	"time"

	"github.com/rs/zerolog"
)

// ToHandler returns the writer for a zerolog.Logger whose lines become records of a slog.Handler, under a context.
func ToHandler(ctx context.Context, handler slog.Handler) zerolog.LevelWriter {
	return handlerWriter{ctx, handler}
}

type handlerWriter struct {
	ctx     context.Context
	handler slog.Handler
}

var slogLevels = map[zerolog.Level]slog.Level{ // Any other level is info.
	zerolog.TraceLevel: slog.LevelDebug - 4, zerolog.DebugLevel: slog.LevelDebug, zerolog.WarnLevel: slog.LevelWarn,
	zerolog.ErrorLevel: slog.LevelError, zerolog.FatalLevel: slog.LevelError + 4, zerolog.PanicLevel: slog.LevelError + 4,
}

func (w handlerWriter) Write(line []byte) (int, error) { return w.WriteLevel(zerolog.NoLevel, line) }

func (w handlerWriter) WriteLevel(level zerolog.Level, line []byte) (int, error) {
	if !w.handler.Enabled(w.ctx, slogLevels[level]) {
		return len(line), nil
	}
	record := slog.NewRecord(time.Now(), slogLevels[level], "", 0)
	attrs, err := attrsOf(line)
	if err != nil { // This happens if RawJSON was given something that is not JSON.
		attrs = []slog.Attr{slog.String("line", string(line))}
	}
	for _, attr := range attrs {
		switch {
		case attr.Key == zerolog.MessageFieldName:
			record.Message = attr.Value.String()
		case attr.Key != zerolog.LevelFieldName || attr.Value.String() != zerolog.LevelFieldMarshalFunc(level):
			record.AddAttrs(attr)
		}
	}
	return len(line), w.handler.Handle(w.ctx, record)
}

// attrsOf reads a JSON object, in the order of its members.
func attrsOf(object []byte) (attrs []slog.Attr, err error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return nil, err
		}
		name, _ := key.(string) // The key of a JSON object is always a string.
		attrs = append(attrs, slog.Attr{Key: name, Value: valueOf(raw)})
	}
	return attrs, nil
}

// valueOf converts valid JSON to a slog.Value.
func valueOf(raw json.RawMessage) slog.Value {
	if raw[0] == '{' {
		attrs, _ := attrsOf(raw)
		return slog.GroupValue(attrs...)
	}
	if n, err := strconv.ParseInt(string(raw), 10, 64); err == nil {
		return slog.Int64Value(n)
	}
	if n, err := strconv.ParseUint(string(raw), 10, 64); err == nil {
		return slog.Uint64Value(n)
	}
	var value any
	decoder := json.NewDecoder(bytes.NewReader(raw))
	if raw[0] == '[' {
		decoder.UseNumber() // A float would lose digits of a long id.
	}
	_ = decoder.Decode(&value)
	return slog.AnyValue(value)
}
