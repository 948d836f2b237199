package view

import (
	"bytes"
	"html/template"
	"io"
	"sync"
)

// keptBuffer bounds what one huge page can leave behind in a pool.
const keptBuffer = 1 << 20

// view is one page in one layout.
type view struct {
	root  string
	trees trees
	order []string // the names of the trees, from the root outwards
	funcs template.FuncMap
	err   error // why this pairing cannot render, though its files are sound in others
	idle  sync.Pool
}

// instance is a compiled view, used by one render at a time.
type instance struct {
	template *template.Template
	linker   linker
	output   bytes.Buffer
}

// compile copies the trees, because html/template escapes them in place.
func (v *view) compile() (*instance, error) {
	in := &instance{}
	all := template.New("").Funcs(v.funcs).Funcs(in.linker.funcs())
	for name, tree := range v.trees {
		if _, err := all.AddParseTree(name, tree.Copy()); err != nil {
			return nil, err
		}
	}
	in.template = all.Lookup(v.root)
	return in, nil
}

func (v *view) render(w io.Writer, data any, url URLFunc) (err error) {
	if v.err != nil {
		return v.err
	}
	in, ok := v.idle.Get().(*instance)
	if !ok {
		if in, err = v.compile(); err != nil {
			return err
		}
	}
	defer v.release(in)
	in.linker.build = url
	if err := in.template.Execute(&in.output, data); err != nil {
		return err
	}
	_, err = w.Write(in.output.Bytes()) // once, even for an empty page
	return err
}

func (v *view) release(in *instance) {
	in.linker.build = nil
	in.output.Reset()
	if in.output.Cap() > keptBuffer {
		in.output = bytes.Buffer{}
	}
	v.idle.Put(in)
}
