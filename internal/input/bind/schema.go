package bind

// A schema describes how one source fills one Go type. Schemas form a graph that mirrors the type: a pointer, list or
// map has the schema of its element, and a struct has those of its fields. A struct's schema lists only the fields
// that are tagged for the source, so a client cannot set any other. The fields of embedded structs are listed as the
// outer struct's own. A recursive type leads back to its own schema.

import (
	"cmp"
	"encoding"
	"encoding/json"
	"encoding/xml"
	"mime/multipart"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/input/scalar"
	"github.com/flight/flight/internal/input/tags"
)

// kind says how a value is read.
type kind uint8

const (
	scalarKind kind = iota
	pointerKind
	listKind
	mapKind
	objectKind
	fileKind
	wrapperKind
	jsonPartKind // a struct sent as JSON in one field of a form
	anyKind      // an empty interface (JSON only)
	customKind   // a value that encoding/json decodes (JSON only)
)

// schema describes how one source fills one type.
type schema struct {
	kind      kind
	t         reflect.Type
	parse     scalar.Parser // the parser of a scalar, or of a map's key
	isText    bool          // It is a scalar that JSON writes as a string.
	elem      *schema
	fields    []field
	defaults  defaults
	rootName  string // the name of the root element, from an XMLName field
	wrapper   *wrapper
	isDecimal bool
	extraSize uintptr  // the memory that an object's embedded pointers and defaults may take
	untagged  []string // the exported fields that this source must not fill
}

// field is a member of an object. Its Index leads through embedded structs.
type field struct {
	tags.Field
	owner    reflect.Type // the struct that declares the field
	name     string
	keyPath  []string // the name as a path in a tree of nodes: a[b] is {"a", "b"}
	quoted   bool     // The json tag has the string option.
	schema   *schema
	jsonName string // the name in the json tag, which JSON inside a form may use too
	isComma  bool
	limits   *limits
}

// behindPointers returns the schema that is left when pointers and wrappers are stripped from s.
func (s *schema) behindPointers() *schema {
	for depth := 0; (s.kind == pointerKind || s.kind == wrapperKind) && depth < maxDepth; depth++ {
		s = s.elem
	}
	return s
}

// planner holds the state of planning one input type. It builds the schemas of one source at a time, and collects the
// mistakes in the tags.
type planner struct {
	ruleAdapter
	source  Source
	schemas map[reflect.Type]*schema
	errs    []error
	// replacedTags holds the rules that the validator gets in place of a validate tag, by struct and field name.
	replacedTags map[reflect.Type]map[string]string
	shadowTracker
}

// mistake records a start-up error about a field, with advice on how to fix it.
func (p *planner) mistake(f reflect.StructField, problem, fix string) {
	p.errs = append(p.errs, diag.Errorf("the field %s %s.", f.Name, problem).Fix("%s", fix))
}

// root starts on a source, and returns the schema of the input's struct for it.
func (p *planner) root(t reflect.Type, source Source) *schema {
	p.source, p.schemas = source, map[reflect.Type]*schema{}
	s := &schema{kind: objectKind, t: t}
	p.schemas[t] = s
	p.addFields(s, t, nil)
	return s
}

var (
	fileType        = reflect.TypeFor[*multipart.FileHeader]()
	timeType        = reflect.TypeFor[time.Time]()
	jsonUnmarshaler = reflect.TypeFor[json.Unmarshaler]()
	textUnmarshaler = reflect.TypeFor[encoding.TextUnmarshaler]()
	xmlUnmarshaler  = reflect.TypeFor[xml.Unmarshaler]()
)

// schemaOf returns the schema of t, or nil if the current source cannot fill that type.
func (p *planner) schemaOf(t reflect.Type) *schema {
	if known, ok := p.schemas[t]; ok {
		return known
	}
	s := &schema{t: t, wrapper: wrapperOf(t), isDecimal: holdsDecimal(t)}
	p.schemas[t] = s // It is stored before its parts are planned, since they may lead back to it.
	if !p.classify(s) {
		p.schemas[t] = nil
	}
	return p.schemas[t]
}

// classify sets the kind of s, plans its parts, and reports whether the current source can fill it.
func (p *planner) classify(s *schema) bool {
	switch t := s.t; {
	case t == fileType:
		s.kind = fileKind
		return p.source == Form
	case t.Kind() == reflect.Pointer:
		s.kind, s.elem = pointerKind, p.schemaOf(t.Elem())
		return s.elem != nil
	case s.wrapper != nil && s.wrapper.isFilled:
		s.kind, s.elem = wrapperKind, p.schemaOf(s.wrapper.inner)
		return s.elem != nil
	case p.source == JSON && decodesOwnJSON(t):
		s.kind = customKind
		p.noteOpaque(t)
		return true
	case scalar.ParserFor(t, p.binder.zone) != nil:
		s.kind = scalarKind
		s.parse = scalar.ParserFor(t, p.binder.zone)
		s.isText = scalar.IsText(t)
		if s.isDecimal {
			s.parse = withinMagnitude(s.parse)
		}
		return true
	case p.source == XML && reflect.PointerTo(t).Implements(xmlUnmarshaler):
		return false
	}
	s.elem = p.jsonPart(s.t)
	if s.elem != nil {
		s.kind, s.defaults = jsonPartKind, s.elem.defaults
		return true
	}
	return p.classifyComposite(s)
}

// decodesOwnJSON reports whether encoding/json must decode t: a []byte, a json.Number, or a type other than time.Time
// that has an UnmarshalJSON method.
func decodesOwnJSON(t reflect.Type) bool {
	isBytes := t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]() && !scalar.IsText(t)
	return isBytes || t == reflect.TypeFor[json.Number]() || t != timeType && reflect.PointerTo(t).Implements(jsonUnmarshaler)
}

// classifyComposite is classify for lists, maps, interfaces and structs. The path, headers and cookies are flat: they
// have no way to express nesting.
func (p *planner) classifyComposite(s *schema) bool {
	isFlat := p.source == Path || p.source == Header || p.source == Cookie
	switch t := s.t; t.Kind() {
	case reflect.Slice, reflect.Array:
		s.kind, s.elem = listKind, p.schemaOf(t.Elem())
		if s.elem == nil || p.source == Path {
			return false
		}
		if isFlat && s.elem.kind != scalarKind {
			return false
		}
		return p.source == JSON || t.Elem() != reflect.TypeFor[byte]()
	case reflect.Map:
		s.kind, s.elem = mapKind, p.schemaOf(t.Elem())
		s.parse = scalar.ParserFor(t.Key(), p.binder.zone)
		return s.elem != nil && s.parse != nil && !isFlat && p.source != XML
	case reflect.Interface:
		s.kind = anyKind
		return p.source == JSON && t.NumMethod() == 0
	case reflect.Struct:
		s.kind, s.defaults = objectKind, p.defaultsOf(t)
		for _, d := range s.defaults {
			s.extraSize += uintptr(len(d.texts)) * twoWords
		}
		p.addFields(s, t, nil)
		return !isFlat && (len(s.fields) > 0 || t.NumField() == 0)
	}
	return false
}

// nameIn returns the name by which a source fills a field, or "" if it does not.
func nameIn(f reflect.StructField, source Source) string { return tags.Of(f).NameIn(string(source)) }

func hasOption(f reflect.StructField, source Source, option string) bool {
	return slices.Contains(tags.Of(f).OptionsIn(string(source)), option)
}

// inlined returns the struct type of f if its fields count as those of the outer struct, and otherwise nil. They do if
// f is embedded and has no name in this source, or if f has no source tag at all and only groups other fields.
func inlined(f reflect.StructField, source Source) reflect.Type {
	t := f.Type
	if t.Kind() == reflect.Pointer && f.Anonymous && f.IsExported() {
		t = t.Elem()
	}
	tag, isTagged := f.Tag.Lookup(string(source))
	isNamed := isTagged && (!f.Anonymous || tag != "" && tag[0] != ',')
	if t.Kind() != reflect.Struct || isNamed || isBodyField(f) {
		return nil
	}
	// The body has no such groups. There, an untagged field is one that the client must not set.
	if f.Anonymous || f.IsExported() && source.In() != "body" && !hasSource(f) {
		return t
	}
	return nil
}

// hasSource reports whether a field has a tag for any source.
func hasSource(f reflect.StructField) bool {
	return isBodyField(f) || slices.ContainsFunc(slices.Concat(bodySources, nonBodySources), func(s Source) bool {
		_, isTagged := f.Tag.Lookup(string(s))
		return isTagged
	})
}

func isUnexportedEmbeddedPointer(f reflect.StructField) bool {
	return f.Anonymous && !f.IsExported() && f.Type.Kind() == reflect.Pointer && f.Type.Elem().Kind() == reflect.Struct
}

func hasTaggedField(t reflect.Type, source Source) bool {
	return slices.ContainsFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool { return nameIn(f, source) != "" })
}

// addFields adds the fields of the struct t to s. The index leads from s.t to t, which may be inlined in it.
func (p *planner) addFields(s *schema, t reflect.Type, index []int) {
	for f := range t.Fields() {
		f.Index = slices.Concat(index, f.Index)
		switch name, inner := nameIn(f, p.source), inlined(f, p.source); {
		case p.source.In() == "body" && tags.Of(f).IsReadOnly():
			s.untagged = append(s.untagged, cmp.Or(name, f.Name))
		case inner != nil && len(index) < maxDepth:
			if inner != f.Type {
				s.extraSize += inner.Size()
			}
			p.addFields(s, inner, f.Index)
		case isUnexportedEmbeddedPointer(f) && hasTaggedField(f.Type.Elem(), p.source):
			p.mistake(f, "is an embedded pointer to a type that is not exported, so it cannot be made", "Embed it without the *.")
		case name == "":
			if f.IsExported() && f.Tag.Get(string(p.source)) != "-" {
				s.untagged = append(s.untagged, f.Name)
			}
		case f.Name == "XMLName" && p.source == XML:
			s.rootName = localName(name)
		case !f.IsExported():
			p.mistake(f, "has a "+string(p.source)+" tag, but is not exported", "Give it an upper-case first letter.")
		default:
			p.addField(s, field{
				Field:   tags.Of(f),
				owner:   t,
				name:    name,
				keyPath: p.keyPathOf(f, name),
				quoted:  hasOption(f, JSON, "string"),
				limits:  p.limitsOf(t, tags.Of(f)),
			})
		}
	}
}

// addField plans a field and adds it to s, unless a less deeply embedded field has the same name.
func (p *planner) addField(s *schema, f field) {
	f.schema = p.schemaOf(f.Type)
	if f.schema == nil {
		p.mistake(f.StructField, "is a "+f.Type.String()+", which cannot be filled from "+string(p.source), typeAdvice(p.source))
		return
	}
	if p.source != JSON && p.source != XML {
		f.isComma = hasOption(f.StructField, p.source, "comma") && f.schema.behindPointers().isScalarList()
	}
	f.jsonName = nameIn(f.StructField, JSON)
	sameName := slices.IndexFunc(s.fields, func(other field) bool { return slices.Equal(other.keyPath, f.keyPath) })
	p.count(f, +1)
	switch {
	case sameName < 0:
		s.fields = append(s.fields, f)
	case len(f.Index) == len(s.fields[sameName].Index):
		p.mistake(f.StructField, "has the same "+string(p.source)+" name as "+s.fields[sameName].Name, "Rename one of them.")
	case len(f.Index) < len(s.fields[sameName].Index):
		p.count(s.fields[sameName], -1)
		s.fields[sameName] = f // As in Go, the outer field hides the embedded one.
	default:
		p.count(f, -1)
	}
}

// typeAdvice returns the advice for a field whose type a source cannot fill. It must agree with classifyComposite.
func typeAdvice(source Source) string {
	const single = "Use a string, number, bool, time or TextUnmarshaler"
	switch source {
	case Path:
		return single + ", or a pointer to one."
	case Header, Cookie:
		return single + ", or a pointer to or a slice of one."
	}
	return single + "; a pointer or slice; or a struct whose fields have " + string(source) + " tags."
}

// keyPathOf returns the names of the nodes that lead to a field in the current source's tree. The path is empty for
// the text of an XML element itself.
func (p *planner) keyPathOf(f reflect.StructField, name string) []string {
	switch {
	case p.source == Query || p.source == Form:
		return splitKey(strings.TrimSuffix(name, "[]"))
	case p.source != XML:
		return []string{name}
	case hasOption(f, XML, "attr"):
		return []string{attributeMark + localName(name)}
	case hasOption(f, XML, "chardata") || hasOption(f, XML, "cdata"):
		return nil
	case hasOption(f, XML, "innerxml") || hasOption(f, XML, "any") || hasOption(f, XML, "comment"):
		p.mistake(f, "has an xml option that input does not support", "Use attr, chardata or a path such as a>b.")
	}
	return strings.Split(localName(name), ">")
}

// localName drops the namespace from the name in an xml tag.
func localName(name string) string { return name[strings.LastIndexByte(name, ' ')+1:] }

// in returns the field's value in an object. It allocates the nil embedded pointers on the way.
func (f *field) in(object reflect.Value) reflect.Value {
	for _, i := range f.Index {
		if object.Kind() == reflect.Pointer {
			object = pointee(object)
		}
		object = object.Field(i)
	}
	return object
}

// pointee returns what a pointer points to, which it allocates if the pointer is nil.
func pointee(pointer reflect.Value) reflect.Value {
	if pointer.IsNil() {
		pointer.Set(reflect.New(pointer.Type().Elem()))
	}
	return pointer.Elem()
}
