// Package bind fills a struct from a request, by its tags, and validates it.
//
// For each source that a type's tags name, planning makes a shape: the fields that this source
// may fill, and nothing else (shape.go). JSON is read straight into its shape (json.go). All other
// sources become a tree of named texts (tree.go), from which one routine fills (fill.go).
package bind

import (
	"errors"
	"math"
	"net/http"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/input/tags"
)

// Source is a part of a request, by the name of its tag.
type Source string

// The sources.
const (
	JSON   Source = "json"
	XML    Source = "xml"
	Form   Source = "form"
	Cookie Source = "cookie"
	Header Source = "header"
	Query  Source = "query"
	Path   Source = "path"
)

var (
	bodySources = []Source{JSON, XML, Form}
	// headSources are read in this order, after the body, so that nothing can contradict the path.
	headSources = []Source{Cookie, Header, Query, Path}
)

// In returns the place of a source's values as clients are told it.
func (s Source) In() string {
	if slices.Contains(bodySources, s) {
		return "body"
	}
	return string(s)
}

// Request is what is bound.
type Request interface {
	Request() *http.Request
	Param(name string) string
	Body() ([]byte, error)
	ParsedForm() (*form.Form, error)
	// MemoryLimit is how many bytes of the body may be kept in memory.
	MemoryLimit() int64
	// RefusesUnknown reports whether a member of the body must be one that some input takes, and gives the route's inputs.
	RefusesUnknown() (inputs []*Plan, refuses bool)
}

// Binder plans each type once. It is safe for concurrent use.
type Binder struct {
	zone  *time.Location
	rules func() *rules // made only if some type has a validate tag
	plans sync.Map

	custom []Rule
	trial  func() *validator.Validate
}

// New makes a binder that reads times without an offset in zone, and knows some rules beyond the validator's own.
func New(zone *time.Location, custom []Rule) *Binder {
	return &Binder{
		zone:   zone,
		custom: custom,
		trial:  sync.OnceValue(newTrial),
		rules:  sync.OnceValue(func() *rules { return newRules(custom) }),
	}
}

// Plan binds one type.
type Plan struct {
	rulebook
	t         reflect.Type
	shapes    map[Source]*shape // of the sources that it names
	head      []sourceShape
	whole     *field // takes the whole body
	isBare    bool   // the type is a list or a map, for which t stands
	readsOwn  bool   // JSON, by its UnmarshalJSON
	hasBody   bool
	needsBody bool // some field can come only from JSON or XML
	defaults  defaults
	rules     *rules // nil if it has none
	isValid   check  // nil if only the validator can tell
	err       error

	doubted  sync.Once
	warnings error
}

type sourceShape struct {
	source Source
	shape  *shape
}

// Plan returns the plan of a struct, a list or a map, or all mistakes in its tags.
func (b *Binder) Plan(t reflect.Type) (*Plan, error) {
	known, ok := b.plans.Load(t)
	if !ok {
		known, _ = b.plans.LoadOrStore(t, b.newPlan(t))
	}
	return known.(*Plan), known.(*Plan).err
}

func (b *Binder) newPlan(t reflect.Type) *Plan {
	isBare := t.Kind() != reflect.Struct
	if isBare {
		t = asBody(t)
	}
	book := rulebook{binder: b, lens: b.lensFor(t), adapted: map[declared]tags.Rules{}}
	p := &Plan{rulebook: book, t: t, isBare: isBare, shapes: map[Source]*shape{}}
	maker := &planner{rulebook: p.rulebook, fillings: newFillings(), replacedTags: map[reflect.Type]map[string]string{}}
	p.addSources(maker)
	if p.readsOwn {
		maker.noteOpaque(t)
	}
	p.defaults = maker.defaultsOf(t)
	if maker.checkTags(t, map[reflect.Type]bool{}) {
		p.rules = b.rules().with(maker.replacedTags, p.lens)
		p.isValid = maker.checkOf(t)
	}
	if len(p.shapes) == 0 && len(maker.errs) == 0 {
		maker.errs = append(maker.errs, diag.Errorf("no field names a source.").
			Fix(`Tag its fields with path, query, header, cookie, json, xml or form.`))
	}
	p.err = diag.Join(maker.errs...)
	return p
}

func (p *Plan) addSources(maker *planner) {
	members := maker.root(p.t, JSON)
	p.whole = maker.wholeOf(p.t, members)
	if p.whole != nil {
		kind := p.whole.shape.kind
		p.shapes[JSON] = p.whole.shape
		p.hasBody = true
		p.needsBody = kind != pointerKind && kind != wrapperKind
	} else if len(members.fields) > 0 {
		p.add(JSON, members)
	}
	for _, source := range slices.Concat([]Source{XML, Form}, headSources) {
		if s := maker.root(p.t, source); len(s.fields) > 0 {
			p.add(source, s)
		}
	}
	p.readsOwn = p.whole == nil && hasOwnUnmarshal(p.t)
	if p.readsOwn && len(p.shapes) == 0 {
		p.shapes[JSON] = members
		p.hasBody, p.needsBody = true, true
	}
}

func (p *Plan) add(source Source, s *shape) {
	p.shapes[source] = s
	if source.In() != "body" {
		p.head = append(p.head, sourceShape{source, s})
		return
	}
	p.hasBody = true
	for _, f := range s.fields {
		if source != Form && !hasHeadSource(f.StructField) {
			p.needsBody = true
		}
	}
}

// HasBody reports whether the plan reads the body.
func (p *Plan) HasBody() bool { return p.hasBody }

// Field is a member of an input, with the name by which a source gives it.
type Field struct {
	reflect.StructField
	Key string
}

// Fields lists the members that a source fills.
func (p *Plan) Fields(source Source) []Field {
	if p.whole != nil && source == JSON {
		return []Field{{StructField: p.whole.StructField}}
	}
	var fields []Field
	if s := p.shapes[source]; s != nil {
		for _, f := range s.fields {
			fields = append(fields, Field{f.StructField, f.name})
		}
	}
	return fields
}

// Takes reports whether a source fills anything.
func (p *Plan) Takes(source Source) bool { return p.shapes[source] != nil }

// Bind fills an addressable value. The client's mistakes come back as one *problem.Refusal.
func (p *Plan) Bind(r Request, into reflect.Value) error {
	if p.isBare {
		target := into
		into = reflect.New(p.t).Elem()
		defer func(body reflect.Value) { target.Set(body) }(into.Field(0))
	}
	isCutInVain, err := p.bind(r, into, false)
	if isCutInVain { // The rules have judged the whole input differently from its items.
		_, err = p.bind(r, into, true)
	}
	return err
}

// bind reports whether it has left items out of an input in which it has then found nothing wrong.
func (p *Plan) bind(r Request, into reflect.Value, readsAll bool) (isCutInVain bool, _ error) {
	found := newFindings()
	defer found.release()
	found.rules, found.readsAll = p.rules, readsAll
	err := p.fillAndValidate(r, into, found)
	return err == nil && found.isCutShort, err
}

func (p *Plan) fillAndValidate(r Request, into reflect.Value, found *findings) error {
	p.defaults.apply(into)
	found.memory = memoryFor(r.MemoryLimit())
	body, err := p.readBody(r, into, found)
	if err != nil {
		return err
	}
	found.memory = math.MaxInt64 // The other sources are small.
	for _, head := range p.head {
		tree, err := headTree(r, head.source, head.shape)
		if err != nil {
			return err
		}
		found.source = head.source
		found.fillObject(head.shape, []*node{tree}, into)
	}
	if p.rules != nil && (p.isValid == nil || !p.isValid(into)) {
		if err := p.validate(r.Request().Context(), into, body, found); err != nil {
			return errors.Join(errors.New("validating the input"), err)
		}
	}
	return found.refusal()
}
