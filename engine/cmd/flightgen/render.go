package main

import (
	"bytes"
	"fmt"
	"go/format"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"
)

// renderer writes the generated file.
type renderer struct {
	source bytes.Buffer
	names  *names
	types  *typeWriter
}

func render(p *program, calls []call) ([]byte, error) {
	names := newNames(p, calls)
	r := &renderer{names: names, types: &typeWriter{program: p, importName: names.importName}}
	r.line("%s\n", header)
	r.line("package %s\n", p.root.Name)
	r.imports()
	r.line("func init() {")
	for _, c := range calls {
		r.register(c.signature)
	}
	r.line("}")
	// The first pass breaks anonymous structs into lines, and only the second lays out what surrounds them.
	source, err := format.Source(r.source.Bytes())
	if err != nil {
		return nil, err
	}
	return format.Source(source)
}

func (r *renderer) line(format string, values ...any) {
	fmt.Fprintf(&r.source, format+"\n", values...)
}

// imports puts the standard library first, so that goimports leaves the file as it is.
func (r *renderer) imports() {
	paths := slices.Sorted(maps.Keys(r.names.imports))
	r.line("import (")
	for _, importPath := range paths {
		if isStandard(importPath) {
			r.importLine(importPath)
		}
	}
	r.line("")
	for _, importPath := range slices.DeleteFunc(paths, isStandard) {
		r.importLine(importPath)
	}
	r.line(")\n")
}

func isStandard(importPath string) bool {
	first, _, _ := strings.Cut(importPath, "/")
	return !strings.Contains(first, ".")
}

func (r *renderer) importLine(importPath string) {
	name := r.names.imports[importPath]
	if name == r.names.packageNames[importPath] && name == path.Base(importPath) {
		r.line("%q", importPath)
		return
	}
	r.line("%s %q", name, importPath)
}

func (r *renderer) register(signature *types.Signature) {
	typedcall := r.names.imports[typedcallPath]
	invocation := fmt.Sprintf("%s(%s)", r.names.function, r.arguments(signature))
	results := strings.Join(r.names.results[:signature.Results().Len()], ", ")
	if results != "" {
		invocation = results + " := " + invocation
	}
	r.line("%[1]s.Register(func(%[2]s %[3]s) %[1]s.Func {", typedcall, r.names.function, r.types.text(signature))
	r.line("return func(%[2]s %[1]s.Args) %[1]s.Results {", typedcall, r.names.args)
	r.line("%s", invocation)
	r.line("return %s.Results{%s}", typedcall, r.resultFields(signature))
	r.line("}")
	r.line("})")
}

func (r *renderer) resultFields(signature *types.Signature) string {
	fields := []string{"First", "Second", "Third"}[:signature.Results().Len()]
	for i := range fields {
		fields[i] += ": " + r.names.results[i]
	}
	return strings.Join(fields, ", ")
}

// arguments passes an empty list that is not nil for a variadic parameter, as reflect does.
func (r *renderer) arguments(signature *types.Signature) string {
	params := r.types.list(typesOf(signature.Params()))
	var arguments []string
	for position, param := range params {
		arguments = append(arguments, fmt.Sprintf("%s.Arg[%s](&%s, %d)", r.names.imports[typedcallPath], param, r.names.args, position))
	}
	if last := len(params) - 1; signature.Variadic() {
		arguments[last] = params[last] + "{}..."
	}
	return strings.Join(arguments, ", ")
}
