// Package logging sets up zerolog for people at a terminal and for machines elsewhere.
// It also connects zerolog and log/slog in both directions, and keeps the fields that belong on all of a request's lines.
package logging

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/diag"
)

// StackField holds a panic's stack. It has no text from a request, so a terminal may print it raw.
const StackField = "stack"

// New makes a logger that writes coloured lines to a terminal, and JSON to anything else.
func New(out io.Writer) zerolog.Logger {
	if IsTerminal(out) {
		out = Console(out)
	}
	return zerolog.New(out).Level(zerolog.InfoLevel).Hook(timestamp{})
}

// timestamp adds the time to a line, unless that is a slog record, which has a time of its own or is meant to have none.
type timestamp struct{}

func (timestamp) Run(event *zerolog.Event, _ zerolog.Level, _ string) {
	if _, isRecord := event.GetCtx().(recordContext); !isRecord {
		event.Timestamp()
	}
}

// Console formats log lines for a person.
func Console(out io.Writer) io.Writer {
	return zerolog.ConsoleWriter{Out: out, TimeFormat: time.TimeOnly, FieldsExclude: []string{StackField}, FormatExtra: appendStack}
}

func appendStack(fields map[string]any, line *bytes.Buffer) error {
	if stack, ok := fields[StackField].(string); ok {
		line.WriteString("\n" + strings.TrimSpace(stack))
	}
	return nil
}

// Failure begins the line for an error, with its stack if it is a panic.
func Failure(logger *zerolog.Logger, err error) *zerolog.Event {
	event := logger.Error()
	if panicked, ok := errors.AsType[*diag.Panic](err); ok {
		event = event.Str(StackField, panicked.Stack)
	}
	return event.Str("error", fmt.Sprint(err)) // Package fmt survives an Error method that panics.
}

// IsTerminal reports whether out is a character device.
func IsTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// Standard adapts a logger for net/http. Its lines can quote a client, so they go into a field.
func Standard(logger zerolog.Logger) *log.Logger {
	return log.New(lineWriter{logger}, "", 0)
}

type lineWriter struct{ logger zerolog.Logger }

func (w lineWriter) Write(line []byte) (int, error) {
	w.logger.Warn().Bytes("detail", bytes.TrimSpace(line)).Msg("http server")
	return len(line), nil
}
