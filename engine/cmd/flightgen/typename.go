package main

import (
	"cmp"
	"fmt"
	"go/types"
	"iter"
	"strconv"
	"strings"
)

// typeWriter writes types as source code for the generated file. It differs from types.TypeString in that it leaves
// out the names of parameters, replaces an alias that cannot be named by its target, and notices what cannot be written.
type typeWriter struct {
	*program
	// importName returns the name by which the file refers to another package.
	importName func(*types.Package) string
	// err is the first reason why a type could not be written. Once it is set, the text is of no use.
	err error
}

func (w *typeWriter) fail(err error) { w.err = cmp.Or(w.err, err) }

func (w *typeWriter) text(t types.Type) string {
	switch t := t.(type) {
	case *types.Basic:
		return w.basic(t)
	case *types.Named:
		return w.name(t.Obj(), t.TypeArgs())
	case *types.Alias:
		return w.alias(t)
	case *types.Pointer:
		return "*" + w.text(t.Elem())
	case *types.Slice:
		return "[]" + w.text(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), w.text(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", w.text(t.Key()), w.text(t.Elem()))
	case *types.Chan:
		return w.channel(t)
	case *types.Signature:
		return "func" + w.signature(t)
	case *types.Struct:
		return w.structure(t)
	case *types.Interface:
		return w.methods(t)
	}
	w.err = errTypeParameter
	return ""
}

func (w *typeWriter) list(list iter.Seq[types.Type]) (texts []string) {
	for t := range list {
		texts = append(texts, w.text(t))
	}
	return texts
}

func (w *typeWriter) basic(t *types.Basic) string {
	if t.Kind() == types.UnsafePointer {
		w.fail(fmt.Errorf("%s would need package unsafe", t))
	}
	w.fail(w.checkPredeclared(t.Name()))
	return t.Name()
}

func (w *typeWriter) name(name *types.TypeName, arguments *types.TypeList) string {
	w.fail(w.checkName(name))
	text := name.Name()
	if name.Pkg() != nil && name.Pkg() != w.root.Types {
		text = w.importName(name.Pkg()) + "." + text
	}
	if arguments.Len() > 0 {
		text += "[" + strings.Join(w.list(arguments.Types()), ", ") + "]"
	}
	return text
}

// alias prefers the alias, which is what the user wrote, and may be the only public name of its target.
func (w *typeWriter) alias(t *types.Alias) string {
	if w.canName(t) {
		return w.name(t.Obj(), t.TypeArgs())
	}
	return w.text(t.Rhs())
}

// canName tries an alias on a writer of its own, so that a failure leaves no error and no import behind.
func (w *typeWriter) canName(t *types.Alias) bool {
	trial := &typeWriter{program: w.program, importName: (*types.Package).Path}
	trial.name(t.Obj(), t.TypeArgs())
	return trial.err == nil
}

func (w *typeWriter) channel(t *types.Chan) string {
	element := w.text(t.Elem())
	switch {
	case t.Dir() == types.SendOnly:
		return "chan<- " + element
	case t.Dir() == types.RecvOnly:
		return "<-chan " + element
	case strings.HasPrefix(element, "<-"): // The arrow would otherwise belong to the outer channel.
		return "chan (" + element + ")"
	}
	return "chan " + element
}

func (w *typeWriter) signature(t *types.Signature) string {
	params := w.list(typesOf(t.Params()))
	if t.Variadic() {
		last := len(params) - 1
		params[last] = "..." + strings.TrimPrefix(params[last], "[]")
	}
	text := "(" + strings.Join(params, ", ") + ")"
	results := w.list(typesOf(t.Results()))
	switch len(results) {
	case 0:
		return text
	case 1:
		return text + " " + results[0]
	}
	return text + " (" + strings.Join(results, ", ") + ")"
}

func (w *typeWriter) structure(t *types.Struct) string {
	var fields []string
	for i := range t.NumFields() {
		fields = append(fields, w.field(t.Field(i))+formatTag(t.Tag(i)))
	}
	return "struct{" + strings.Join(fields, "; ") + "}"
}

func (w *typeWriter) field(field *types.Var) string {
	w.fail(w.checkMember(field))
	if !field.Embedded() {
		return field.Name() + " " + w.text(field.Type())
	}
	// An embedded field is named after its type, so an alias cannot be replaced by its target here.
	embedded, star := field.Type(), ""
	if pointer, ok := embedded.(*types.Pointer); ok {
		embedded, star = pointer.Elem(), "*"
	}
	if alias, ok := embedded.(*types.Alias); ok {
		return star + w.name(alias.Obj(), alias.TypeArgs())
	}
	return star + w.text(embedded)
}

func formatTag(tag string) string {
	switch {
	case tag == "":
		return ""
	case strconv.CanBackquote(tag):
		return " `" + tag + "`"
	}
	return " " + strconv.Quote(tag)
}

// methods writes an interface with the methods of those that it embeds, which makes an identical type.
func (w *typeWriter) methods(t *types.Interface) string {
	var methods []string
	for method := range t.Methods() {
		w.fail(w.checkMember(method))
		methods = append(methods, method.Name()+w.signature(method.Signature()))
	}
	return "interface{" + strings.Join(methods, "; ") + "}"
}

func typesOf(tuple *types.Tuple) iter.Seq[types.Type] {
	return func(yield func(types.Type) bool) {
		for variable := range tuple.Variables() {
			if !yield(variable.Type()) {
				return
			}
		}
	}
}
