package view

import (
	"html/template"
	"reflect"
	texttemplate "text/template"

	"github.com/flight/flight/internal/common/diag"
)

// Values supplies the values of one request, which templates call by name.
type Values interface {
	ViewValue(name string) (reflect.Value, error)
}

// valueCache lets a compiled template ask the Values of whichever render is using it, once for each name.
type valueCache struct {
	source  Values
	known   map[string]reflect.Value
	failure error // the source's own error, before the template wraps it
}

func (c *valueCache) funcs(names []string) template.FuncMap {
	funcs := template.FuncMap{}
	for _, name := range names {
		funcs[name] = func() (reflect.Value, error) { return c.get(name) }
	}
	return funcs
}

func (c *valueCache) get(name string) (reflect.Value, error) {
	value, isKnown := c.known[name]
	if isKnown {
		return value, nil
	}
	value, c.failure = c.source.ViewValue(name)
	if c.failure != nil {
		return value, c.failure
	}
	if c.known == nil {
		c.known = map[string]reflect.Value{}
	}
	c.known[name] = value
	return value, nil
}

// CheckValueName returns an error if a template could not call a value by that name, or if the name would hide a
// function.
func CheckValueName(name string) error {
	text := "{{range .}}{{" + name + "}}{{end}}" // The words break and continue are keywords only in a loop.
	_, withoutErr := texttemplate.New("").Parse(text)
	withErr := diag.Catch(func() error {
		_, err := texttemplate.New("").Funcs(new(valueCache).funcs([]string{name})).Parse(text)
		return err
	})
	if name == urlName || withoutErr == nil || withErr != nil {
		return diag.Errorf("templates cannot call a value by that name.").Fix("Choose a word that templates do not have already, such as \"user\".")
	}
	return nil
}
