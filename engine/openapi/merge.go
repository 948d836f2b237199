package openapi

import (
	"cmp"
	"reflect"
	"slices"
)

// sharedOperation describes routes that only a constraint or a host tells apart. OpenAPI has one
// place for them, so the operation allows what any of them does.
func (d *describer) sharedOperation(sharing []slot) *operation {
	op := d.operation(sharing[0])
	for _, at := range sharing[1:] {
		other := d.operation(at)
		op.Summary, op.Tags = cmp.Or(op.Summary, other.Summary), union(op.Tags, other.Tags)
		op.Description, op.Deprecated = cmp.Or(op.Description, other.Description), op.Deprecated && other.Deprecated
		op.Servers = unionOr(d.baseServer(), op.Servers, other.Servers)
		op.Security = unionOr(requirement{}, op.Security, other.Security)
		op.Parameters, op.Body = eitherParameters(op.Parameters, other.Parameters), eitherBody(op.Body, other.Body)
		for status, answer := range other.Responses {
			if known := op.Responses[status]; known == nil {
				op.Responses[status] = answer
			} else if known.Content == nil {
				known.Content = answer.Content
			} else {
				known.Content.add(answer.Content)
			}
		}
	}
	op.Summary = cmp.Or(op.Summary, op.Label()) // linters insist on one
	return op
}

func union[T any](all, more []T) []T {
	for _, item := range more {
		if !slices.ContainsFunc(all, func(known T) bool { return reflect.DeepEqual(known, item) }) {
			all = append(all, item)
		}
	}
	return all
}

// unionOr joins two lists of which an empty one stands for the usual item.
func unionOr[T any](usual T, a, b []T) []T {
	if (len(a) == 0) != (len(b) == 0) {
		return union(slices.Concat(a, b), []T{usual})
	}
	return union(a, b)
}

func eitherParameters(all, others []parameter) []parameter {
	for i := range all {
		j := slices.IndexFunc(others, all[i].isSame)
		if all[i].Required = all[i].Required && j >= 0 && others[j].Required; j >= 0 {
			all[i].Schema = either(all[i].Schema, others[j].Schema)
		}
	}
	for _, other := range others {
		if other.Required = false; !slices.ContainsFunc(all, other.isSame) {
			all = append(all, other)
		}
	}
	return all
}

func eitherBody(a, b *requestBody) *requestBody {
	if a != nil && b != nil {
		a.Required = a.Required && b.Required
		a.Content.add(b.Content)
		return a
	}
	if only := cmp.Or(a, b); only != nil {
		return &requestBody{Content: only.Content}
	}
	return nil
}

func (c content) add(more content) {
	for mediaType, other := range more {
		if known, ok := c[mediaType]; ok {
			other.Schema = either(known.Schema, other.Schema)
		}
		c[mediaType] = other
	}
}

func either(a, b *schema) *schema {
	if !reflect.DeepEqual(a, b) {
		return &schema{AnyOf: []*schema{a, b}}
	}
	return a
}
