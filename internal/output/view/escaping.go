package view

import (
	"bytes"
	"errors"
	"fmt"
	"html/template"
	"regexp"
	"strconv"
	"strings"
	"text/template/parse"
)

// checkEscaping tries each file alone before it tries pairs, so that a mistake is laid on the file that has it.
func (l *library) checkEscaping(views map[pairing]*view) error {
	included := includedFiles(views)
	var errs []error
	isValid := map[*file]bool{}
	for _, f := range l.files {
		v := views[pairing{page: f}]
		err := l.escape(v, f)
		isValid[f] = err == nil
		if f.kind == partialFile && included[f.path] {
			// It is judged where it is included: a piece of script need not be sound as HTML.
			v.err = errors.Join(v.err, err)
		} else {
			errs = append(errs, err)
		}
	}
	for _, layout := range l.ofKind(layoutFile) {
		for _, page := range l.ofKind(pageFile) {
			if isValid[page] && isValid[layout] {
				errs = append(errs, l.escape(views[pairing{page, layout}], page))
			}
		}
	}
	return errors.Join(errs...)
}

// includedFiles returns the paths of the files whose body some page or layout reaches.
func includedFiles(views map[pairing]*view) map[string]bool {
	included := map[string]bool{}
	for pair, v := range views {
		for _, tree := range v.trees {
			if pair.page.kind != partialFile && tree.Name == tree.ParseName {
				included[tree.ParseName] = true
			}
		}
	}
	return included
}

var errProbed = errors.New("probed")

type refusingWriter struct{}

func (refusingWriter) Write([]byte) (int, error) { return 0, errProbed }

// escape makes html/template analyse a view, which it does only on the first execution.
// The probe opens with text that the writer refuses, so none of the user's code runs.
func (l *library) escape(v *view, suspect *file) error {
	in, err := v.compile()
	if err != nil {
		return err
	}
	probe, err := in.template.New("\x00probe").Parse(fmt.Sprintf("-{{template %q .}}", v.root))
	if err != nil {
		return err
	}
	err = probe.Execute(refusingWriter{}, nil)
	if mistake, ok := errors.AsType[*template.Error](err); ok {
		return l.locate(mistake, v, suspect)
	}
	if errors.Is(err, errProbed) {
		return nil
	}
	return err
}

// place gives a mistake a file and a line, which html/template knows only for those in actions.
func (l *library) locate(mistake *template.Error, v *view, suspect *file) error {
	if mistake.Node != nil {
		location, _ := suspect.body.ErrorContext(mistake.Node) // the node knows its own tree
		withoutColumn := location[:strings.LastIndexByte(location, ':')]
		if f := l.byPath[withoutColumn[:strings.LastIndexByte(withoutColumn, ':')]]; f != nil {
			return f.errorf(f.line(mistake.Node.Position()), "%s", mistake.Description)
		}
	}
	lastLine := suspect.line(parse.Pos(len(strings.TrimRight(suspect.text, "\r\n"))))
	if mistake.ErrorCode == template.ErrEndContext {
		return suspect.errorf(lastLine, "%s", mistake.Description).
			Fix("Close the tag, quote, comment, script or style left open here or in a template that it includes.")
	}
	if f, at := l.findQuoted(mistake.Description, v); f != nil {
		return f.errorf(f.line(at), "%s", mistake.Description)
	}
	return suspect.errorf(lastLine, "%s", mistake.Description)
}

var quoted = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)

// findQuoted finds the piece of HTML that a description quotes last.
func (l *library) findQuoted(description string, v *view) (found *file, at parse.Pos) {
	quotes := quoted.FindAllString(description, -1)
	if quotes == nil {
		return nil, 0
	}
	piece, err := strconv.Unquote(quotes[len(quotes)-1])
	if err != nil {
		return nil, 0
	}
	for _, name := range v.order {
		walk(v.trees[name].Root, func(node parse.Node) {
			if text, ok := node.(*parse.TextNode); ok && found == nil {
				if i := bytes.Index(text.Text, []byte(piece)); i >= 0 {
					found, at = l.byPath[v.trees[name].ParseName], text.Pos+parse.Pos(i)
				}
			}
		})
	}
	return found, at
}
