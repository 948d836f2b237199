package logging_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/flight/flight/internal/common/logging"
)

func TestLogging_AwayFromATerminalLinesAreJSON(t *testing.T) {
	var out bytes.Buffer
	logging.Standard(logging.New(&out)).Print("bad\nline")
	var line struct{ Level, Time, Detail string }
	if err := json.Unmarshal(out.Bytes(), &line); err != nil || line.Level != "warn" || line.Time == "" || line.Detail != "bad\nline" {
		t.Errorf("got %s, %v", &out, err)
	}
}

func TestLogging_ConsoleQuotesValuesAndPrintsStacksRaw(t *testing.T) {
	var out bytes.Buffer
	logger := zerolog.New(logging.Console(&out))
	logger.Error().Str("error", "a\nforged\x1b[2J").Str(logging.StackField, "one\ntwo").Msg("failed")
	if text := out.String(); strings.Contains(text, "\nforged") || strings.Contains(text, "\x1b[2J") || !strings.Contains(text, "\none\ntwo") {
		t.Errorf("got %q", text)
	}
}
