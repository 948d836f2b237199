package logging

// A request's id, and the fields that its code adds, belong on every line that is written for it. The engine puts
// them on its own lines directly. For slog they travel in the context, and the provided logger takes them from there.

import (
	"cmp"
	"context"
	"log/slog"
	"slices"
	"sync"

	"github.com/rs/zerolog"
)

// IDField is the key of a request's id.
const IDField = "request_id"

// ownKeys are the keys that the engine uses in its own lines.
var ownKeys = []string{"method", "route", "status", "bytes", "duration_ms", "ip", "path", "cut", "error", "function", "source", "event", StackField,
	"message", slog.MessageKey, slog.LevelKey, slog.TimeKey}

// Fields holds the log fields of one request. They outlive it in its listeners, and are safe for concurrent use. A nil *Fields has none.
type Fields struct {
	mu    sync.Mutex   // It guards attrs.
	attrs []slog.Attr  // The id comes first. A list that has been handed out is never changed.
	first [1]slog.Attr // It backs attrs at first, which saves an allocation.
}

// NewFields returns the fields of a request that has only its id.
func NewFields(id string) *Fields {
	f := &Fields{first: [1]slog.Attr{slog.String(IDField, id)}}
	f.attrs = f.first[:]
	return f
}

// Add adds a field, or replaces the one with that key. The id cannot be replaced, and
// a key that the engine's lines have already gets an underscore, so that a line has each key once.
func (f *Fields) Add(key string, value any) {
	if key == IDField {
		return
	}
	if slices.Contains(ownKeys, key) {
		key += "_"
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.attrs = append(slices.DeleteFunc(slices.Clone(f.attrs), func(attr slog.Attr) bool { return attr.Key == key }), slog.Any(key, value))
}

func (f *Fields) all() []slog.Attr {
	if f == nil {
		return nil
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.attrs
}

// HasOnlyID reports whether no field has been added.
func (f *Fields) HasOnlyID() bool { return len(f.all()) <= 1 }

// Pairs returns the keys and values alternately, for the Fields methods of zerolog.
func (f *Fields) Pairs() (pairs []any) {
	for _, attr := range appendFlat(nil, "", f.all()...) {
		pairs = append(pairs, attr.Key, attr.Value.Any())
	}
	return pairs
}

type fieldsKey struct{}

// In returns a context that carries the fields.
func (f *Fields) In(ctx context.Context) context.Context {
	if f == nil {
		return ctx
	}
	return context.WithValue(ctx, fieldsKey{}, f)
}

// On returns a logger whose lines have the fields, whatever their context. The logger may be a
// zerolog.Logger, or a *slog.Logger from [WithFields]. Anything else is returned as it is.
func (f *Fields) On(logger any) any {
	switch logger := logger.(type) {
	case zerolog.Logger:
		return logger.With().Fields(f.Pairs()).Logger()
	case *slog.Logger:
		if h, ok := logger.Handler().(fieldsHandler); ok {
			h.fields = f
			return slog.New(h)
		}
	}
	return logger
}

// WithFields returns a handler that adds the fields of a line's context, outside any group.
func WithFields(handler slog.Handler) slog.Handler {
	return fieldsHandler{Handler: handler, ungrouped: handler}
}

type fieldsHandler struct {
	slog.Handler
	ungrouped slog.Handler                      // The handler as it was before its first group.
	keys      []string                          // The keys that ungrouped has been given.
	grouping  []func(slog.Handler) slog.Handler // The steps that lead from ungrouped to Handler.
	fields    *Fields                           // These stand in where the context has none.
}

func (h fieldsHandler) WithGroup(name string) slog.Handler {
	if name == "" {
		return h
	}
	return h.then(func(inner slog.Handler) slog.Handler { return inner.WithGroup(name) })
}

func (h fieldsHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	if len(h.grouping) > 0 {
		return h.then(func(inner slog.Handler) slog.Handler { return inner.WithAttrs(slices.Clone(attrs)) })
	}
	h.keys = slices.Clip(h.keys)
	for _, attr := range attrs {
		h.keys = append(h.keys, attr.Key)
	}
	h.ungrouped = h.ungrouped.WithAttrs(attrs)
	h.Handler = h.ungrouped
	return h
}

func (h fieldsHandler) then(step func(slog.Handler) slog.Handler) slog.Handler {
	h.Handler, h.grouping = step(h.Handler), append(slices.Clip(h.grouping), step)
	return h
}

func (h fieldsHandler) Handle(ctx context.Context, record slog.Record) error {
	missing := h.missingFields(ctx, record)
	if len(missing) == 0 {
		return h.Handler.Handle(ctx, record)
	}
	if len(h.grouping) == 0 {
		record = record.Clone()
		record.AddAttrs(missing...)
		return h.Handler.Handle(ctx, record)
	}
	handler := h.ungrouped.WithAttrs(missing)
	for _, step := range h.grouping {
		handler = step(handler)
	}
	return handler.Handle(ctx, record)
}

// missingFields leaves out those that the line has already, as from a program that adds the id by itself.
func (h fieldsHandler) missingFields(ctx context.Context, record slog.Record) []slog.Attr {
	fields := h.fields
	if ctx != nil {
		own, _ := ctx.Value(fieldsKey{}).(*Fields)
		fields = cmp.Or(own, fields)
	}
	return slices.DeleteFunc(slices.Clone(fields.all()), func(field slog.Attr) bool {
		if len(h.grouping) == 0 {
			for attr := range record.Attrs {
				if attr.Key == field.Key {
					return true
				}
			}
		}
		return slices.Contains(h.keys, field.Key)
	})
}
