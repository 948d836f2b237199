package bind

import (
	"reflect"
	"strings"
)

var plainMessages = map[string]string{
	"email": "must be an email address", "url": "must be a URL", "http_url": "must be an http or https URL",
	"uri": "must be a URI", "uuid": "must be a UUID", "uuid4": "must be a UUID", "ip": "must be an IP address",
	"alpha": "must hold only letters", "alphanum": "must hold only letters and digits", "numeric": "must be a number",
	"number": "must hold only digits", "lowercase": "must be in lower case", "uppercase": "must be in upper case",
	"unique": "must not repeat a value", "hexcolor": "must be a colour such as #336699",
}

// phrases are followed by the rule's parameter.
var phrases = map[string]string{
	"eq": "must be ", "ne": "must not be ", "eqfield": "must equal ", "nefield": "must differ from ",
	"gtfield": "must be greater than ", "ltfield": "must be less than ", "gtefield": "must be at least ",
	"ltefield": "must be at most ", "contains": "must contain ", "excludes": "must not contain ",
	"startswith": "must start with ", "endswith": "must end with ", "datetime": "must have the form ",
}

var bounds = map[string]string{
	"min": "at least ", "gte": "at least ", "max": "at most ", "lte": "at most ", "len": "exactly ", "gt": "more than ", "lt": "less than ",
}

func messageFor(tag, param string, kind reflect.Kind) string {
	switch {
	case strings.HasPrefix(tag, "required"):
		return "is required"
	case tag == "oneof":
		return "must be one of: " + param
	case plainMessages[tag] != "":
		return plainMessages[tag]
	case phrases[tag] != "":
		return phrases[tag] + param
	case bounds[tag] != "" && param != "":
		return boundMessage(kind, bounds[tag]+param)
	default:
		return "breaks the rule " + strings.TrimSuffix(tag+"="+param, "=")
	}
}

func boundMessage(kind reflect.Kind, bound string) string {
	plural := "s"
	if strings.HasSuffix(bound, " 1") {
		plural = ""
	}
	switch kind {
	case reflect.String:
		return "must have " + bound + " character" + plural
	case reflect.Slice, reflect.Array, reflect.Map:
		return "must have " + bound + " item" + plural
	default:
		return "must be " + bound
	}
}
