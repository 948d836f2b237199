package bind

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"reflect"
	"regexp"
	"strings"

	"github.com/flight/flight/internal/input/utf8text"
	"github.com/flight/flight/internal/output/problem"
)

const (
	// attributeMark starts the name of an attribute's node. No element's name can start with it.
	attributeMark = "\x00"
	maxXMLNodes   = 500_000
)

var encodingDeclaration = regexp.MustCompile(`^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)["']`)

// declaredEncoding returns the encoding that an XML declaration names, or "".
func declaredEncoding(body []byte) string {
	if found := encodingDeclaration.FindSubmatch(body[:min(len(body), 200)]); found != nil {
		return string(found[1])
	}
	return ""
}

// readXML parses a body into a tree, fills into from it, and returns the root element. The body is in UTF-8 already,
// whatever it declares.
func (d *decoder) readXML(body []byte, s *schema, into reflect.Value) (root *node, err error) {
	reader := xmlReader{Decoder: xml.NewDecoder(bytes.NewReader(body))}
	reader.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	document := &node{}
	err = reader.readContent(document, 0)
	if refusal, ok := errors.AsType[*problem.Refusal](err); ok {
		return nil, refusal
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		err = errors.New(syntax.Msg)
	}
	switch {
	case err != nil:
		return nil, problem.Refuse(http.StatusBadRequest, "the body is not valid XML at %s: %s", utf8text.Position(body, int(reader.InputOffset())), shortened(err.Error()))
	case len(document.children) == 0:
		return nil, problem.Refuse(http.StatusBadRequest, "the body is not valid XML: it has no element")
	case s.rootName != "" && document.children[0].name != s.rootName:
		return nil, problem.Refuse(http.StatusBadRequest, "the body's element must be <%s>", s.rootName)
	}
	d.fill(s, document.children, into)
	return document.children[0], nil
}

// xmlReader builds a tree from XML tokens, and counts its nodes.
type xmlReader struct {
	*xml.Decoder
	nodes int
}

// readContent reads up to the end of an element or, at depth 0, of the document.
func (r *xmlReader) readContent(into *node, depth int) error {
	var text strings.Builder
	for {
		token, err := r.Token()
		if errors.Is(err, io.EOF) && depth == 0 {
			return nil
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = r.readElement(into, token, depth+1)
		case xml.CharData:
			text.Write(token)
			if depth == 0 && len(bytes.TrimSpace(token)) > 0 {
				err = errors.New("text outside the root element")
			}
		case xml.EndElement:
			into.text = text.String()
			return nil
		}
		if err != nil {
			return err
		}
	}
}

// readElement adds an element, with its attributes and content, to parent.
func (r *xmlReader) readElement(parent *node, start xml.StartElement, depth int) error {
	r.nodes += 1 + len(start.Attr)
	switch {
	case depth == 1 && len(parent.children) > 0:
		return errors.New("a second root element")
	case depth > maxDepth:
		return problem.Refuse(http.StatusBadRequest, "the body nests deeper than %d", maxDepth)
	case r.nodes > maxXMLNodes:
		return problem.Refuse(http.StatusRequestEntityTooLarge, "the body has more than %d elements and attributes", maxXMLNodes)
	}
	element := parent.add(&node{name: start.Name.Local})
	for _, attribute := range start.Attr {
		// Namespace declarations and xsi:nil are no content: an element that has only those is blank.
		name := attribute.Name
		isNamespace := name.Space == "xmlns" || name.Local == "xmlns"
		if !isNamespace && !strings.HasSuffix(name.Space, "XMLSchema-instance") {
			element.add(&node{name: attributeMark + name.Local, text: attribute.Value})
		} else if name.Local == "nil" {
			element.isNull = attribute.Value == "true" || attribute.Value == "1"
		}
	}
	return r.readContent(element, depth)
}
