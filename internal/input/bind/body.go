package bind

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"reflect"
	"strings"

	"github.com/flight/flight/internal/input/form"
	"github.com/flight/flight/internal/input/utf8text"
	"github.com/flight/flight/internal/output/problem"
)

// MediaTypes lists the usual media types of a body source.
func (s Source) MediaTypes() []string {
	switch s {
	case JSON:
		return []string{"application/json"}
	case XML:
		return []string{"application/xml"}
	default:
		return []string{form.URLEncoded, form.Multipart}
	}
}

// CanBind reports whether a body of that media type can be bound.
func CanBind(mediaType string) bool { return sourceOf(mediaType) != "" }

// sourceOf returns the source that reads a media type, or "" if there is none.
func sourceOf(mediaType string) Source {
	switch {
	case mediaType == "application/json", mediaType == "text/json", strings.HasSuffix(mediaType, "+json"):
		return JSON
	case mediaType == "application/xml", mediaType == "text/xml", strings.HasSuffix(mediaType, "+xml"):
		return XML
	case mediaType == form.URLEncoded, mediaType == form.Multipart:
		return Form
	}
	return ""
}

// readBody fills into from the body, with the reader for its Content-Type. It returns the source that it has read, or
// "" if it has read none. Errors in single fields are recorded in d, and not returned.
func (p *Plan) readBody(r Request, into reflect.Value, d *decoder) (Source, error) {
	if !p.hasBody {
		return "", nil
	}
	mediaType, parameters := form.MediaType(r.Request())
	d.source = sourceOf(mediaType)
	s := p.schemas[d.source]
	if s == nil {
		return "", p.refuseBody(r, mediaType)
	}
	var others []*Plan
	var tree *node
	var err error
	others, d.refusesUnknown = r.RefusesUnknown()
	if d.source == Form {
		tree, err = d.readForm(r, s, into)
	} else {
		var body []byte
		body, err = readText(r, d.source, parameters["charset"])
		switch {
		case err != nil: // It is returned below.
		case len(bytes.TrimSpace(body)) == 0:
			return "", p.refuseEmpty()
		case d.source == JSON:
			return JSON, p.readJSON(body, s, into, d, others)
		default:
			tree, err = d.readXML(body, s, into)
		}
	}
	if err == nil && d.refusesUnknown {
		d.findUnknownNodes(p.schemasFor(d.source, others), tree)
	}
	return d.source, cmp.Or(err, d.fatalErr)
}

// readText returns a JSON or XML body, converted to UTF-8.
func readText(r Request, source Source, charset string) ([]byte, error) {
	body, err := r.Body()
	if err != nil {
		return nil, err
	}
	if source == JSON {
		body, err = utf8text.JSON(body, charset)
	} else {
		body, err = utf8text.Document(body, cmp.Or(charset, declaredEncoding(body)))
	}
	switch {
	case errors.Is(err, utf8text.ErrUnknownCharset):
		return nil, problem.Refuse(http.StatusUnsupportedMediaType, "the body %v", err)
	case err != nil:
		return nil, problem.Refuse(http.StatusBadRequest, "the body %v", err)
	}
	return body, nil
}

// refuseBody returns the error for a media type that the input does not take. An empty body is treated as such,
// whatever its type.
func (p *Plan) refuseBody(r Request, mediaType string) error {
	if r.Request().ContentLength <= 0 {
		body, err := r.Body()
		if err != nil {
			return err
		}
		if len(body) == 0 {
			return p.refuseEmpty()
		}
	}
	if mediaType == "" {
		return problem.Refuse(http.StatusUnsupportedMediaType, "the body has no Content-Type: send %s", p.accepted())
	}
	return problem.Refuse(http.StatusUnsupportedMediaType, "the body is %q: send %s", shortened(mediaType), p.accepted())
}

// refuseEmpty returns the error for an empty body, or nil if the input can do without one.
func (p *Plan) refuseEmpty() error {
	if !p.needsBody {
		return nil
	}
	return problem.Refuse(http.StatusBadRequest, "the body is empty: send %s", p.accepted())
}

// accepted lists the media types that the input takes, for an error message.
func (p *Plan) accepted() string {
	var types []string
	for _, source := range bodySources {
		if p.schemas[source] != nil {
			types = append(types, source.MediaTypes()...)
		}
	}
	return strings.Join(types, " or ")
}

// readForm fills into from a form, and returns the form's tree.
func (d *decoder) readForm(r Request, s *schema, into reflect.Value) (*node, error) {
	parsed, err := r.ParsedForm()
	if err != nil {
		return nil, err
	}
	// curl -d labels JSON as a form. It would be read as one unknown field, and ignored in silence.
	if len(parsed.Fields) > 0 && strings.HasPrefix(strings.Join(strings.Fields(shortened(parsed.Fields[0].Name)), ""), `{"`) {
		return nil, problem.Refuse(http.StatusBadRequest, "the body looks like JSON, but its Content-Type says that it is a form")
	}
	tree, err := formTree(parsed)
	if err != nil {
		return nil, err
	}
	d.jsonFileBudget = r.MemoryLimit()
	d.fillObject(s, []*node{tree}, into)
	return tree, nil
}
