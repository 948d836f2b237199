package main

import (
	"cmp"
	"errors"
	"fmt"
	"go/types"
	"log"
	"slices"

	"golang.org/x/tools/go/types/typeutil"
)

// maxResults is the number of fields in typedcall.Results. The engine accepts no function with more.
const maxResults = 3

// call is a function type that gets a typed call.
type call struct {
	signature *types.Signature
	text      string // It is the type with whole import paths, by which calls are sorted.
	imports   []*types.Package
	err       error // It says why the call cannot be written.
}

// nameable returns a call for each distinct signature that can be written, in a fixed order. It logs the others.
func nameable(p *program, signatures []*types.Signature) []call {
	var written, skipped []call
	for _, signature := range signatures {
		c := newCall(p, signature)
		switch {
		case signature.Results().Len() > maxResults || errors.Is(c.err, errTypeParameter):
		case c.err != nil:
			skipped = append(skipped, c)
		default:
			written = append(written, c)
		}
	}
	var seen typeutil.Map
	written = distinct(written, &seen)
	logSkipped(distinct(skipped, &seen))
	return written
}

// logSkipped prints equal notes once. A type that a generic function declares is a new one in each instance.
func logSkipped(calls []call) {
	var notes []string
	for _, c := range calls {
		notes = append(notes, fmt.Sprintf("skipping %s: %v", c.text, c.err))
	}
	for _, note := range slices.Compact(notes) {
		log.Print(note)
	}
}

func newCall(p *program, signature *types.Signature) call {
	c := call{signature: signature}
	w := &typeWriter{program: p, importName: func(pkg *types.Package) string {
		c.imports = append(c.imports, pkg)
		return pkg.Path()
	}}
	c.text = w.text(signature)
	c.err = cmp.Or(w.err, checkResults(signature))
	return c
}

// distinct sorts first, so that the same one is always kept among types that differ only in their aliases.
func distinct(calls []call, seen *typeutil.Map) (kept []call) {
	slices.SortFunc(calls, func(a, b call) int { return cmp.Compare(a.text, b.text) })
	for _, c := range calls {
		if seen.At(c.signature) == nil {
			seen.Set(c.signature, true)
			kept = append(kept, c)
		}
	}
	return kept
}

// checkResults refuses a result that go vet allows a function to return, but not its caller to copy.
func checkResults(signature *types.Signature) error {
	for result := range typesOf(signature.Results()) {
		if holdsLock(result) {
			return fmt.Errorf("%s holds a lock, which must not be copied", result)
		}
	}
	return nil
}

func holdsLock(t types.Type) bool {
	switch underlying := t.Underlying().(type) {
	case *types.Array:
		return holdsLock(underlying.Elem())
	case *types.Struct:
		isHeldBy := func(field *types.Var) bool { return holdsLock(field.Type()) }
		isLock := isLocker(types.NewPointer(t)) && !isLocker(t)
		return isLock || slices.ContainsFunc(slices.Collect(underlying.Fields()), isHeldBy)
	}
	return false
}

func isLocker(t types.Type) bool {
	methods := types.NewMethodSet(t)
	return methods.Lookup(nil, "Lock") != nil && methods.Lookup(nil, "Unlock") != nil
}
