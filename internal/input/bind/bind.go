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
	nonBodySources = []Source{Cookie, Header, Query, Path}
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
	zone      *time.Location
	validator func() *ruleValidator // made only if some type has a validate tag
	plans     sync.Map

	custom         []Rule
	probeValidator func() *validator.Validate
}

// New makes a binder that reads times without an offset in zone, and knows some rules beyond the validator's own.
func New(zone *time.Location, custom []Rule) *Binder {
	return &Binder{
		zone:           zone,
		custom:         custom,
		probeValidator: sync.OnceValue(newProbeValidator),
		validator:      sync.OnceValue(func() *ruleValidator { return newRuleValidator(custom) }),
	}
}

// Plan binds one type.
type Plan struct {
	ruleAdapter
	t               reflect.Type
	schemas         map[Source]*schema // of the sources that it names
	nonBody         []sourceSchema
	bodyField       *field // takes the whole body
	isBare          bool   // the type is a list or a map, for which t stands
	usesUnmarshaler bool   // JSON, by its UnmarshalJSON
	hasBody         bool
	needsBody       bool // some field can come only from JSON or XML
	defaults        defaults
	validator       *ruleValidator // nil if it has none
	fastCheck       check          // nil if only the validator can tell
	err             error

	warningsOnce sync.Once
	warnings     error
}

type sourceSchema struct {
	source Source
	schema *schema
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
		t = wrapInStruct(t)
	}
	adapter := ruleAdapter{binder: b, wrappers: b.wrappersIn(t), adapted: map[fieldID]tags.Rules{}}
	p := &Plan{ruleAdapter: adapter, t: t, isBare: isBare, schemas: map[Source]*schema{}}
	pl := &planner{ruleAdapter: p.ruleAdapter, shadowTracker: newShadowTracker(), replacedTags: map[reflect.Type]map[string]string{}}
	p.addSources(pl)
	if p.usesUnmarshaler {
		pl.noteOpaque(t)
	}
	p.defaults = pl.defaultsOf(t)
	if pl.checkTags(t, map[reflect.Type]bool{}) {
		p.validator = b.validator().with(pl.replacedTags, p.wrappers)
		p.fastCheck = pl.checkOf(t)
	}
	if len(p.schemas) == 0 && len(pl.errs) == 0 {
		pl.errs = append(pl.errs, diag.Errorf("no field names a source.").
			Fix(`Tag its fields with path, query, header, cookie, json, xml or form.`))
	}
	p.err = diag.Join(pl.errs...)
	return p
}

func (p *Plan) addSources(pl *planner) {
	members := pl.root(p.t, JSON)
	p.bodyField = pl.bodyFieldOf(p.t, members)
	if p.bodyField != nil {
		kind := p.bodyField.schema.kind
		p.schemas[JSON] = p.bodyField.schema
		p.hasBody = true
		p.needsBody = kind != pointerKind && kind != wrapperKind
	} else if len(members.fields) > 0 {
		p.add(JSON, members)
	}
	for _, source := range slices.Concat([]Source{XML, Form}, nonBodySources) {
		if s := pl.root(p.t, source); len(s.fields) > 0 {
			p.add(source, s)
		}
	}
	p.usesUnmarshaler = p.bodyField == nil && hasOwnUnmarshal(p.t)
	if p.usesUnmarshaler && len(p.schemas) == 0 {
		p.schemas[JSON] = members
		p.hasBody, p.needsBody = true, true
	}
}

func (p *Plan) add(source Source, s *schema) {
	p.schemas[source] = s
	if source.In() != "body" {
		p.nonBody = append(p.nonBody, sourceSchema{source, s})
		return
	}
	p.hasBody = true
	for _, f := range s.fields {
		if source != Form && !hasNonBodySource(f.StructField) {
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
	if p.bodyField != nil && source == JSON {
		return []Field{{StructField: p.bodyField.StructField}}
	}
	var fields []Field
	if s := p.schemas[source]; s != nil {
		for _, f := range s.fields {
			fields = append(fields, Field{f.StructField, f.name})
		}
	}
	return fields
}

// Takes reports whether a source fills anything.
func (p *Plan) Takes(source Source) bool { return p.schemas[source] != nil }

// Bind fills an addressable value. The client's mistakes come back as one *problem.Refusal.
func (p *Plan) Bind(r Request, into reflect.Value) error {
	if p.isBare {
		target := into
		into = reflect.New(p.t).Elem()
		defer func(body reflect.Value) { target.Set(body) }(into.Field(0))
	}
	needsRetry, err := p.bind(r, into, false)
	if needsRetry { // The rules have judged the whole input differently from its items.
		_, err = p.bind(r, into, true)
	}
	return err
}

// bind reports whether it has left items out of an input in which it has then found nothing wrong.
func (p *Plan) bind(r Request, into reflect.Value, readsAll bool) (needsRetry bool, _ error) {
	d := newDecoder()
	defer d.release()
	d.validator, d.readsAll = p.validator, readsAll
	err := p.fillAndValidate(r, into, d)
	return err == nil && d.isTruncated, err
}

func (p *Plan) fillAndValidate(r Request, into reflect.Value, d *decoder) error {
	p.defaults.apply(into)
	d.memoryLimit = memoryFor(r.MemoryLimit())
	body, err := p.readBody(r, into, d)
	if err != nil {
		return err
	}
	d.memoryLimit = math.MaxInt64 // The other sources are small.
	for _, nonBody := range p.nonBody {
		tree, err := nonBodyTree(r, nonBody.source, nonBody.schema)
		if err != nil {
			return err
		}
		d.source = nonBody.source
		d.fillObject(nonBody.schema, []*node{tree}, into)
	}
	if p.validator != nil && (p.fastCheck == nil || !p.fastCheck(into)) {
		if err := p.validate(r.Request().Context(), into, body, d); err != nil {
			return errors.Join(errors.New("validating the input"), err)
		}
	}
	return d.refusal()
}
