package logging

import (
	"context"
	"log/slog"

	"github.com/rs/zerolog"
)

// Handler gives a slog.Handler that writes to a zerolog.Logger.
func Handler(logger zerolog.Logger) slog.Handler {
	return groupHandler{Handler: zerolog.NewSlogHandler(logger)}
}

// groupHandler applies groups itself: zerolog's handler would also put the attributes from before a group into it.
type groupHandler struct {
	slog.Handler
	group string // the open groups, with dots between them, as zerolog writes them
}

func (h groupHandler) WithGroup(name string) slog.Handler {
	if h.group != "" && name != "" {
		h.group += "."
	}
	h.group += name
	return h
}

func (h groupHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	h.Handler = h.Handler.WithAttrs([]slog.Attr{slog.GroupAttrs(h.group, attrs...)})
	return h
}

func (h groupHandler) Handle(ctx context.Context, record slog.Record) error {
	if h.group == "" {
		return h.Handler.Handle(ctx, record)
	}
	var attrs []slog.Attr
	for attr := range record.Attrs {
		attrs = append(attrs, attr)
	}
	grouped := slog.NewRecord(record.Time, record.Level, record.Message, record.PC)
	grouped.AddAttrs(slog.GroupAttrs(h.group, attrs...))
	return h.Handler.Handle(ctx, grouped)
}
