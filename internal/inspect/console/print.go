package console

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/flight/flight/internal/common/logging"
)

// style is an ANSI code.
type style string

const (
	plain  style = ""
	bold   style = "1"
	dim    style = "2"
	red    style = "31"
	green  style = "32"
	yellow style = "33"
	cyan   style = "36"
)

type printer struct {
	writer   io.Writer
	coloured bool
}

func newPrinter(writer io.Writer) printer {
	return printer{writer, logging.IsTerminal(writer) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
}

func (p printer) paint(s style, text string) string {
	if !p.coloured || s == plain || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

func (p printer) line(text string) { fmt.Fprintln(p.writer, text) }

func (p printer) json(value any) error {
	encoder := json.NewEncoder(p.writer)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

type cell struct {
	text  string
	style style
}

// table aligns by itself, since text/tabwriter would count the colours' bytes.
func (p printer) table(rows [][]cell) {
	widths := map[int]int{}
	for _, row := range rows {
		for i, c := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(c.text))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, c := range row {
			line.WriteString(p.paint(c.style, c.text) + strings.Repeat(" ", widths[i]-utf8.RuneCountInString(c.text)+2))
		}
		p.line(strings.TrimRight(line.String(), " "))
	}
}
