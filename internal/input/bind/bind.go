// Package bind fills a struct from a request, as its tags direct, and then validates it. For example:
//
//	type Update struct {
//		ID    int    `path:"id"`
//		Title string `json:"title" validate:"required"`
//	}
//
// The work has two phases. [Binder.Plan] runs once for each type. It reports the mistakes in the tags, and builds one
// schema for each source that they name. A schema lists the fields that its source may fill: above, the path's has
// only ID, and the JSON schema has only Title. [Plan.Bind] runs for each request. It applies the defaults, reads the
// body, reads the cookies, headers, query and path, and validates the result. Bad fields are collected, and returned
// together as one error.
//
// The files, in reading order, start with planning:
//
//   - bind.go has the entry points of both phases.
//   - schema.go builds the schemas. defaults.go handles default tags, and bodyfield.go a field tagged body:"json".
//   - wrapper.go recognizes types that hold a value or none, such as Optional and sql.NullString.
//   - tagcheck.go reports the tags that are errors, and warnings.go those that are only suspect.
//
// These read a request:
//
//   - decoder.go has the state of one call of Bind: the current position, and the errors so far.
//   - body.go chooses a reader by the Content-Type.
//   - json.go reads JSON straight into the struct. jsonsyntax.go checks the syntax first, jsonerrors.go explains a
//     syntax error, jsontext.go steps through the text, jsonany.go fills a field of type any, and unmarshaler.go
//     calls an input's own UnmarshalJSON.
//   - tree.go and xml.go turn each other source into a tree of named texts, from which fill.go and filllist.go fill
//     the struct. jsonpart.go reads JSON inside a form.
//   - containers.go allocates pointers, lists and maps for both readers, within the bounds of limits.go. numbers.go
//     accepts numbers as other languages write them, and unknown.go finds members that no field takes.
//
// These validate, with the library go-playground/validator, which comments call "the validator":
//
//   - validate.go runs the validator, and translates its errors with messages.go and messagetables.go.
//   - ruleadapter.go rewrites validate tags for the validator. wrapperset.go makes rules apply to a wrapper's
//     value, decimal.go compares decimals exactly, and shadowed.go finds embedded fields whose rules must not
//     apply.
//   - fastcheck.go and fastrules.go accept most valid inputs without calling the validator.
//
// Finally, describe.go exposes a plan to the code that writes OpenAPI documents.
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

// Source is a part of a request. Its value is the key of the struct tag that names it.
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
	// nonBodySources are read in this order, after the body. A later source overwrites an earlier one, so nothing can
	// contradict the path.
	nonBodySources = []Source{Cookie, Header, Query, Path}
)

// In returns the location that errors report to clients: "body" for JSON, XML and forms, and otherwise the source's
// name.
func (s Source) In() string {
	if slices.Contains(bodySources, s) {
		return "body"
	}
	return string(s)
}

// Request is the part of a request that binding needs.
type Request interface {
	Request() *http.Request
	Param(name string) string
	Body() ([]byte, error)
	ParsedForm() (*form.Form, error)
	// MemoryLimit is how many bytes of the body may be kept in memory.
	MemoryLimit() int64
	// RefusesUnknown returns the plans of the route's inputs, and reports whether the route refuses a member of the
	// body that none of them takes.
	RefusesUnknown() (inputs []*Plan, refuses bool)
}

// Binder builds and caches the plan of each type. It is safe for concurrent use.
type Binder struct {
	zone      *time.Location
	validator func() *ruleValidator // It is built on first use, since not every program has a validate tag.
	// plans maps a reflect.Type to its *Plan.
	plans sync.Map

	// custom holds the user's rules.
	custom []Rule
	// probeValidator returns the validator on which Warnings tries rules out.
	probeValidator func() *validator.Validate
}

// New returns a binder that reads times without an offset in zone, and adds the custom rules to the validator's own.
func New(zone *time.Location, custom []Rule) *Binder {
	return &Binder{
		zone:           zone,
		custom:         custom,
		probeValidator: sync.OnceValue(newProbeValidator),
		validator:      sync.OnceValue(func() *ruleValidator { return newRuleValidator(custom) }),
	}
}

// Plan holds all that is needed to bind and validate one type.
type Plan struct {
	ruleAdapter
	t               reflect.Type
	schemas         map[Source]*schema // one for each source that the tags name
	nonBody         []sourceSchema
	bodyField       *field // the field tagged body:"json", or nil
	isBare          bool   // The input is a list or a map, and t is a struct that wraps it.
	usesUnmarshaler bool   // JSON is decoded by the input's own UnmarshalJSON.
	hasBody         bool
	needsBody       bool // Some field can come only from JSON or XML.
	defaults        defaults
	validator       *ruleValidator // It is nil if the type has no rules.
	fastCheck       check          // It is nil if only the validator can check the rules.
	err             error

	warningsOnce sync.Once
	warnings     error
}

type sourceSchema struct {
	source Source
	schema *schema
}

// Plan returns the plan of a struct, a list or a map. The error lists all mistakes in the type's tags.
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

// addSources builds the schema of each source that fills at least one field.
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

// add records the schema of a source, and what that implies about the need for a body.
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

// Field is a field of an input. Key is its name in one source.
type Field struct {
	reflect.StructField
	Key string
}

// Fields returns the fields that a source fills.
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

// Bind fills an addressable value from r, and validates it. The client's mistakes are returned as one
// *problem.Refusal.
func (p *Plan) Bind(r Request, into reflect.Value) error {
	if p.isBare {
		target := into
		into = reflect.New(p.t).Elem()
		defer func(body reflect.Value) { target.Set(body) }(into.Field(0))
	}
	needsRetry, err := p.bind(r, into, false)
	if needsRetry { // Items were left out because they seemed to break a rule, and yet the input passed. Read them all.
		_, err = p.bind(r, into, true)
	}
	return err
}

// bind makes one attempt at binding. It reports needsRetry if it has truncated a list or map (see limits.go) and has
// then found no error, since the handler must not receive an input that lacks items.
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
	for _, part := range p.nonBody {
		tree, err := nonBodyTree(r, part.source, part.schema)
		if err != nil {
			return err
		}
		d.source = part.source
		d.fillObject(part.schema, []*node{tree}, into)
	}
	if p.validator != nil && (p.fastCheck == nil || !p.fastCheck(into)) {
		if err := p.validate(r.Request().Context(), into, body, d); err != nil {
			return errors.Join(errors.New("validating the input"), err)
		}
	}
	return d.refusal()
}
