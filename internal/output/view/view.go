package view

import (
	"bytes"
	"html/template"
	"io"
	"sync"
)

// keptBuffer bounds what one huge page can leave behind in a pool.
const maxPooledBuffer = 1 << 20

// view is one page in one layout.
type view struct {
	root   string
	trees  trees
	order  []string // the names of the trees, from the root outwards
	funcs  template.FuncMap
	values []string
	err    error // why this pairing cannot render, though its files are sound in others
	idle   sync.Pool
}

// instance is a compiled view, used by one render at a time.
type instance struct {
	template *template.Template
	linker   linker
	values   valueCache
	output   bytes.Buffer
}

// compile copies the trees, because html/template escapes them in place.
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

// render returns the failure of a value apart from its own.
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
		_, err = w.Write(in.output.Bytes()) // once, even for an empty page
	}
	return nil, err
}

func (v *view) release(in *instance) {
	in.linker.build, in.values.source, in.values.failure = nil, nil, nil
	clear(in.values.known)
	in.output.Reset()
	if in.output.Cap() > maxPooledBuffer {
		in.output = bytes.Buffer{}
	}
	v.idle.Put(in)
}
