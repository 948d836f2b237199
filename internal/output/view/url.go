package view

import (
	"errors"
	"fmt"
	"html/template"
	"text/template/parse"

	"github.com/flight/flight/internal/common/diag"
)

// URLFunc builds the URL for {{url "target" "name" value ...}}.
type URLFunc func(target string, params map[string]any) (string, error)

const urlName = "url"

// linker lets a compiled template call the URLFunc of whichever render is using it.
type linker struct{ build URLFunc }

func (l *linker) funcs() template.FuncMap { return template.FuncMap{urlName: l.url} }

func (l *linker) url(target string, pairs ...any) (string, error) {
	if l.build == nil {
		return "", errors.New("there are no routes to build a URL from")
	}
	if len(pairs)%2 != 0 {
		return "", fmt.Errorf("%q needs pairs of a name and a value", target)
	}
	params := make(map[string]any, len(pairs)/2)
	for i := 0; i < len(pairs); i += 2 {
		name, ok := pairs[i].(string)
		if !ok {
			return "", fmt.Errorf("the name of a parameter of %q must be a string, not %T", target, pairs[i])
		}
		if _, twice := params[name]; twice {
			return "", fmt.Errorf("the parameter %q of %q is given twice", name, target)
		}
		params[name] = pairs[i+1]
	}
	return l.build(target, params)
}

// eachURL calls visit with the line and the arguments of each call of url in a file.
func eachURL(f *file, visit func(line int, args []parse.Node)) {
	// A pipeline is visited before the identifiers in it, so the arguments are recorded by the time that url is
	// reached.
	arguments := map[parse.Node][]parse.Node{}
	f.walk(func(node parse.Node) {
		switch node := node.(type) {
		case *parse.PipeNode:
			for i, command := range node.Cmds {
				arguments[command.Args[0]] = argumentsOf(node, i)
			}
		case *parse.IdentifierNode:
			if node.Ident == urlName {
				visit(f.line(node.Pos), arguments[node])
			}
		}
	})
}

func checkURLs(f *file, checkTarget func(string) error) error {
	var errs []error
	eachURL(f, func(line int, args []parse.Node) { errs = append(errs, checkURL(f, line, args, checkTarget)) })
	return errors.Join(errs...)
}

// CheckLinks reports the calls of url that omit a parameter that their target needs. The function lacks returns the
// name of such a parameter, or "". Only calls whose target and names are literals are checked.
func (s *Set) CheckLinks(lacks func(target string, names []string) string) error {
	var errs []error
	for _, f := range s.files {
		eachURL(f, func(line int, args []parse.Node) {
			if words := literalWords(args); words != nil {
				if name := lacks(words[0], words[1:]); name != "" {
					errs = append(errs, f.errorf(line, "url %q lacks a value for @%s.", words[0], name).Fix("Add %q and its value.", name))
				}
			}
		})
	}
	return errors.Join(errs...)
}

// literalWords returns the target and the names among the arguments of url, or nil if one is computed.
func literalWords(args []parse.Node) (words []string) {
	for i, arg := range args {
		if i == 0 || i%2 == 1 {
			word, isLiteral := arg.(*parse.StringNode)
			if !isLiteral {
				return nil
			}
			words = append(words, word.Text)
		}
	}
	return words
}

// argumentsOf returns the arguments of a pipeline's i-th command, including the value that is piped into it.
func argumentsOf(pipe *parse.PipeNode, i int) []parse.Node {
	args := append([]parse.Node(nil), pipe.Cmds[i].Args[1:]...)
	if i > 0 {
		args = append(args, pipe.Cmds[i-1].Args[0])
	}
	return args
}

func checkURL(f *file, line int, args []parse.Node, checkTarget func(string) error) error {
	const usage = `Write {{url "alias" "id" .ID}}.`
	if len(args) == 0 {
		return f.errorf(line, "url needs a target.").Fix(usage)
	}
	var errs []error
	if len(args)%2 == 0 {
		errs = append(errs, f.errorf(line, "url %s has an odd number of arguments after its target: it takes pairs of a name and a value.", args[0]).Fix(usage))
	}
	if target, literal := args[0].(*parse.StringNode); literal && checkTarget != nil {
		for _, err := range diag.Split(checkTarget(target.Text)) {
			errs = append(errs, f.errorf(line, "url %q: %w", target.Text, err))
		}
	}
	return errors.Join(errs...)
}
