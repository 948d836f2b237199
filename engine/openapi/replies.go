package openapi

// This file applies the replies of Responds to an operation. A reply adds to what the handler's types imply. It
// removes a content type only if the engine is then certain not to send it.

import (
	"cmp"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/output/jsonwriter"
	"github.com/flight/flight/internal/serving/exchange"
)

func (d *describer) addReplies(all map[string]*response, route *catalog.Route, op *operation) {
	unstated := *route
	unstated.Errors = nil
	for _, status := range d.errorStatuses(&unstated, op) { // The engine sends these by itself, so their bodies stay.
		all[strconv.Itoa(status)].isStated = true
	}
	for _, reply := range route.Replies {
		key, isOtherSuccess := strconv.Itoa(reply.Status), reply.Status/100 == 2 && reply.Status != route.Status
		if isOtherSuccess && reply.IsInherited && route.Status != 0 {
			continue
		}
		alwaysSendsOK := route.Status == http.StatusOK && !route.MayWrite && !isReader(route.Result)
		if isOtherSuccess && alwaysSendsOK && !hasReply(route, http.StatusOK) {
			d.components.warn(diag.Errorf("it responds with %d, but nothing sets that status.", reply.Status).Fix("Add Status(%d).", reply.Status))
		}
		if all[key] == nil {
			all[key] = d.response(route, reply.Status)
		}
		d.addReply(all[key], route, reply)
	}
}

func hasReply(route *catalog.Route, status int) bool {
	return slices.ContainsFunc(route.Replies, func(reply catalog.Reply) bool { return reply.Status == status })
}

func isReader(t reflect.Type) bool { return t != nil && t.Implements(exchange.ReaderType) }

func (d *describer) addReply(to *response, route *catalog.Route, reply catalog.Reply) {
	to.Description = cmp.Or(reply.Description, to.Description)
	for _, name := range slices.Sorted(maps.Keys(reply.Headers)) {
		to.addHeader(name, reply.Headers[name])
		if strings.EqualFold(name, "Content-Type") {
			d.components.mistake(diag.Errorf("OpenAPI ignores Content-Type among a response's headers.").Fix("Set the Reply's ContentType."))
		}
	}
	switch fault := contradiction(route, reply); {
	case reply.Body == catalog.Body{}:
	case fault != "":
		d.components.mistake(diag.Errorf("Responds(%d) %s.", reply.Status, fault).Fix("Remove the Body and the ContentType, or correct the status or the type."))
	case isEncoded(route, reply):
		d.addBesideResult(to, route, reply.Body)
	default:
		// Returned text and bytes keep their default content type, unless something can change it.
		isCertain := reply.Status == route.Status && route.Result != nil && exchange.IsRaw(route.Result) &&
			route.SentAs == "" && !route.MayWrite && !isReader(route.Result)
		if !to.isStated && !isCertain || to.Content == nil {
			to.Content = content{}
		}
		to.isStated = true
		to.Content.add(d.contentOf(reply.Body))
	}
}

// isEncoded reports whether a reply describes the handler's result, and the engine writes that as JSON of a known
// type.
func isEncoded(route *catalog.Route, reply catalog.Reply) bool {
	t := route.Result
	return reply.Status == route.Status && t != nil && t.Kind() != reflect.Interface && !exchange.IsRaw(t)
}

func (d *describer) addBesideResult(to *response, route *catalog.Route, body catalog.Body) {
	if body.Type == nil && strings.Contains(body.ContentType, "json") && route.Row == nil {
		body.Type = route.Result
	}
	if route.SentAs != "" {
		to.Content = content{}
	}
	for mediaType, form := range d.contentOf(body) {
		if _, isKnown := to.Content[mediaType]; !isKnown || route.Row == nil {
			to.Content[mediaType] = form
		}
	}
}

// contradiction returns the reason why a reply with a body cannot be true, or "".
func contradiction(route *catalog.Route, reply catalog.Reply) string {
	result, stated := route.Result, reply.Type
	mediaType, _, _ := strings.Cut(cmp.Or(reply.ContentType, jsonType), ";")
	isItsOwn := mediaType == jsonType || route.SentAs != "" || route.Row != nil && strings.HasSuffix(mediaType, "ndjson")
	switch {
	case !hasBody(reply.Status):
		return "has a body, which that status cannot have"
	case !isEncoded(route, reply):
	case !isItsOwn && !route.MayWrite && len(route.Pattern.Extensions()) == 0:
		return "names " + reply.ContentType + ", but the handler's result is sent as JSON"
	case isItsOwn && stated != nil && stated != result &&
		reflect.PointerTo(stated) != result && stated != reflect.PointerTo(result) && !jsonwriter.MarshalsItself(result):
		return "names " + stated.String() + ", but the handler returns " + result.String()
	}
	return ""
}
