package view

// html/template finds escaping errors, such as an unclosed attribute, only when a template is first executed. This
// file provokes that analysis at start-up for every view, and traces each error to a file and a line.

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

// checkEscaping returns the escaping errors of all views. It tries each file alone before it tries pages in layouts,
// so that an error is reported for the file that has it.
func (l *library) checkEscaping(views map[pairing]*view) error {
	included := includedFiles(views)
	var errs []error
	isValid := map[*file]bool{}
	for _, f := range l.files {
		v := views[pairing{page: f}]
		err := l.escape(v, f)
		isValid[f] = err == nil
		if f.kind == partialFile && included[f.path] {
			// An included partial is checked in its context, since a piece of script need not be valid as HTML. The
			// error counts only if the partial is rendered alone.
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

// refusingWriter fails every write with errProbed.
type refusingWriter struct{}

func (refusingWriter) Write([]byte) (int, error) { return 0, errProbed }

// escape makes html/template analyze a view, and returns its error. It executes a probe template that calls the view.
// The probe starts with text that the writer refuses, so none of the user's code runs. An error that cannot be located
// is reported for suspect.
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

// locate adds a file and a line to an escaping error. html/template has those only for errors in actions.
func (l *library) locate(mistake *template.Error, v *view, suspect *file) error {
	if mistake.Node != nil {
		// ErrorContext uses the node's own tree, so any receiver will do.
		location, _ := suspect.body.ErrorContext(mistake.Node)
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

// findQuoted returns the file and position of the last piece of HTML that an error's description quotes, or nil.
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
