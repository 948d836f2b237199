package openapi

import (
	"cmp"
	"reflect"
	"slices"
)

// sharedOperation describes routes that differ only in a constraint or a host. OpenAPI has one operation for all
// of them, so that allows whatever any of them does.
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
	op.Summary = cmp.Or(op.Summary, op.Label()) // Linters insist on a summary.
	return op
}

// union appends to all the items of more that it does not have yet.
func union[T any](all, more []T) []T {
	for _, item := range more {
		if !slices.ContainsFunc(all, func(known T) bool { return reflect.DeepEqual(known, item) }) {
			all = append(all, item)
		}
	}
	return all
}

// unionOr returns the union of two lists, where an empty list stands for the single item usual.
func unionOr[T any](usual T, a, b []T) []T {
	if (len(a) == 0) != (len(b) == 0) {
		return union(slices.Concat(a, b), []T{usual})
	}
	return union(a, b)
}

func eitherParameters(all, others []parameter) []parameter {
	for i := range all {
		j := slices.IndexFunc(others, all[i].isSame)
		all[i].Required = all[i].Required && j >= 0 && others[j].Required
		if j >= 0 {
			all[i].Schema = either(all[i].Schema, others[j].Schema)
		}
	}
	for _, other := range others {
		other.Required = false
		if !slices.ContainsFunc(all, other.isSame) {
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
