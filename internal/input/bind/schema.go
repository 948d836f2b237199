package bind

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

type kind uint8

const (
	scalarKind kind = iota
	pointerKind
	listKind
	mapKind
	objectKind
	fileKind
	wrapperKind
	jsonPartKind // forms only: JSON in one field
	anyKind      // JSON only
	customKind   // JSON only: encoding/json reads it
)

// shape is a type as one source may fill it.
type schema struct {
	kind      kind
	t         reflect.Type
	parse     scalar.Parser // of a scalar, or of a map's key
	isText    bool          // a scalar that JSON writes as a string
	elem      *schema
	fields    []field
	defaults  defaults
	rootName  string // that XMLName asks for
	wrapper   *wrapper
	isDecimal bool
	extraSize uintptr  // It is the memory that an object's embedded pointers and defaults may take.
	untagged  []string // the exported fields that this source must not fill
}

// field is a member of an object. Its Index leads through embedded structs.
type field struct {
	tags.Field
	owner    reflect.Type // It is the struct that declares the field.
	name     string
	keyPath  []string // the name, as steps in a tree
	quoted   bool     // JSON's string option
	schema   *schema
	jsonName string // by which JSON in a form may give it too
	isComma  bool
	limits   *limits
}

// behindPointers returns the shape of what is sent, which a pointer or a wrapper only holds.
func (s *schema) behindPointers() *schema {
	for depth := 0; (s.kind == pointerKind || s.kind == wrapperKind) && depth < maxDepth; depth++ {
		s = s.elem
	}
	return s
}

type planner struct {
	ruleAdapter
	source  Source
	schemas map[reflect.Type]*schema
	errs    []error
	// replacedTags are those that the validator gets in place of a validate tag, by struct and field.
	replacedTags map[reflect.Type]map[string]string
	shadowTracker
}

func (p *planner) mistake(f reflect.StructField, problem, fix string) {
	p.errs = append(p.errs, diag.Errorf("the field %s %s.", f.Name, problem).Fix("%s", fix))
}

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

// shapeOf returns nil for a type that the source cannot fill.
func (p *planner) schemaOf(t reflect.Type) *schema {
	if known, ok := p.schemas[t]; ok {
		return known
	}
	s := &schema{t: t, wrapper: wrapperOf(t), isDecimal: holdsDecimal(t)}
	p.schemas[t] = s // before its parts, which may lead back to it
	if !p.classify(s) {
		p.schemas[t] = nil
	}
	return p.schemas[t]
}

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

func decodesOwnJSON(t reflect.Type) bool {
	isBytes := t.Kind() == reflect.Slice && t.Elem() == reflect.TypeFor[byte]() && !scalar.IsText(t)
	return isBytes || t == reflect.TypeFor[json.Number]() || t != timeType && reflect.PointerTo(t).Implements(jsonUnmarshaler)
}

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

// inlined returns the struct whose fields count as the outer one's: an embedded one without a
// name in this source, or a member that has no source at all and only groups others.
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
	// Grouping stops at the body: there, an untagged member is one that the client must not set.
	if f.Anonymous || f.IsExported() && source.In() != "body" && !hasSource(f) {
		return t
	}
	return nil
}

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

// typeAdvice names only the types that describeComposite takes from the source.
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

// in returns the field's place in an object, and makes the embedded structs on the way to it.
func (f *field) in(object reflect.Value) reflect.Value {
	for _, i := range f.Index {
		if object.Kind() == reflect.Pointer {
			object = pointee(object)
		}
		object = object.Field(i)
	}
	return object
}

func pointee(pointer reflect.Value) reflect.Value {
	if pointer.IsNil() {
		pointer.Set(reflect.New(pointer.Type().Elem()))
	}
	return pointer.Elem()
}
