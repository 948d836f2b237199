package view

// A template's functions are shared by all its executions, but url and the named values differ for each request. So a
// view keeps a pool of compiled instances, whose functions read from fields of the instance. A render takes one, sets
// those fields, and executes into the instance's buffer. The output is written only if that succeeds.

import (
	"bytes"
	"html/template"
	"io"
	"sync"
)

// maxPooledBuffer is the largest buffer that an idle instance keeps, so that one huge page does not pin its memory.
const maxPooledBuffer = 1 << 20

// view is one page in one layout.
type view struct {
	root   string
	trees  trees
	order  []string // the names of the trees, from the root outwards
	funcs  template.FuncMap
	values []string
	err    error // why this pairing cannot render, though its files are valid in others
	idle   sync.Pool
}

// instance is a compiled view, used by one render at a time.
type instance struct {
	template *template.Template
	linker   linker
	values   valueCache
	output   bytes.Buffer
}

// compile returns a new instance. It copies the trees, because html/template escapes them in place.
func (v *view) compile() (*instance, error) {
	in := &instance{}
	all := template.New("").Funcs(v.funcs).Funcs(in.linker.funcs()).Funcs(in.values.funcs(v.values))
	for name, tree := range v.trees {
		if _, err := all.AddParseTree(name, tree.Copy()); err != nil {
			return nil, err
		}
	}
	in.template = all.Lookup(v.root)
	return in, nil
}

// render executes the view, and writes its output to w. An error from values is returned as valueErr, and any other as
// err.
func (v *view) render(w io.Writer, data any, url URLFunc, values Values) (valueErr, err error) {
	if v.err != nil {
		return nil, v.err
	}
	in, ok := v.idle.Get().(*instance)
	if !ok {
		in, err = v.compile()
		if err != nil {
			return nil, err
		}
	}
	defer v.release(in)
	in.linker.build, in.values.source = url, values
	err = in.template.Execute(&in.output, data)
	if in.values.failure != nil {
		return in.values.failure, nil
	}
	if err == nil {
		_, err = w.Write(in.output.Bytes()) // There is exactly one write, even for an empty page.
	}
	return nil, err
}

// release clears the request's state from an instance, and returns it to the pool.
func (v *view) release(in *instance) {
	in.linker.build, in.values.source, in.values.failure = nil, nil, nil
	clear(in.values.known)
	in.output.Reset()
	if in.output.Cap() > maxPooledBuffer {
		in.output = bytes.Buffer{}
	}
	v.idle.Put(in)
}
