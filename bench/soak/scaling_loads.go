package main

import (
	"fmt"
	"math/big"
	"net/http"
	"strings"

	"github.com/flight/flight"
)

// A load is a request that can be made at any size: items of a body, or bytes of a path.
type load struct {
	name    string
	usual   int
	status  int
	counts  bool // The answer is the number of items.
	request func(size int) string
}

type listInput struct {
	flight.Input
	Items []struct {
		SKU   string `json:"sku" xml:"sku" form:"sku" validate:"required"`
		Count int    `json:"count" xml:"count" form:"count" validate:"min=1"`
	} `json:"items" xml:"item" form:"items"`
}

type wholeInput struct {
	flight.Input
	Rows []struct {
		SKU   flight.Optional[string] `json:"sku" validate:"min=1"`
		Price big.Rat                 `json:"price" validate:"gt=0"`
	} `body:"json"`
}

// tableInput has a comma list, a table in parallel lists, and a field that holds JSON.
type tableInput struct {
	flight.Input
	Items  []int    `form:"items,comma"`
	Names  []string `form:"name"`
	Counts []*int   `form:"count"`
	Rows   []struct {
		SKU string `json:"sku" validate:"required"`
	} `form:"rows"`
}

const usualPath = 800 // Ten times that is just under PathLimit.

func (s *server) scalingRoutes() {
	s.app.Config.Server = s.recordFastest
	s.app.Post("/bind", func(in listInput) string {
		if s.Faulty {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.leaked = [][]byte{make([]byte, 4*len(in.Items)*len(in.Items))}
		}
		return fmt.Sprint(len(in.Items))
	})
	s.app.Post("/whole", func(in wholeInput) string { return fmt.Sprint(len(in.Rows)) }).RefuseUnknown()
	s.app.Post("/table", func(in tableInput) string { return fmt.Sprint(len(in.Items) + len(in.Counts) + len(in.Rows)) }).RefuseUnknown()
	for _, pattern := range []string{
		"/literal" + fill("/abc", usualPath) + "/end", "/literal" + fill("/abc", 10*usualPath) + "/end",
		"/parameter/@a/end", "/regexp/@a:(?:[a-z]+-)+[0-9]+", "/several/@a-@b-@c.json", "/wildcard/*/tags/@a/end",
		"/optional(/@a:[a-z]+)(/@b:[a-z]+)(/@c:[a-z]+)(/@d:[a-z]+)/end",
	} {
		s.app.Get(pattern, func(c *flight.Context) error { return c.Text(http.StatusOK, "hit") })
	}
}

func loads() []load {
	all := []load{
		binding("/bind", "JSON", 400, jsonType, `{"items":[`, `{"sku":"s%d","count":2}`, ",", "]}"),
		binding("/bind", "XML", 400, "application/xml", "<list>", "<item><sku>s%d</sku><count>2</count></item>", "", "</list>"),
		binding("/bind", "form", 400, "application/x-www-form-urlencoded", "", "items[%[1]d][sku]=s&items[%[1]d][count]=2", "&", ""),
		binding("/bind", "multipart", 49, multipartType, "", formPart(`name="items[%[1]d][sku]"`, "s")+formPart(`name="items[%[1]d][count]"`, "2"), "", lastPart),
		binding("/whole", "whole body", 400, jsonType, "[", `{"sku":"s%d","price":1.5}`, ",", "]"),
		binding("/table", "comma list", 400, "application/x-www-form-urlencoded", "items=", "%d", ",", ""),
		binding("/table", "parallel lists", 400, "application/x-www-form-urlencoded", "", "name=s%d&count=", "&", ""),
		binding("/table", "JSON part", 400, multipartType, strings.TrimSuffix(formPart(`name="rows"`, "["), "\r\n"), `{"sku":"s%d"}`, ",", "]\r\n"+lastPart),
	}
	// A miss differs from a hit only at its end, so it is found late.
	for _, m := range []struct{ name, start, unit, hit, miss string }{
		{"literal", "/literal", "/abc", "/end", "/and"},
		{"parameter", "/parameter/", "a", "/end", "/and"},
		{"regexp", "/regexp/", "abc-", "1", "x"},
		{"several parameters", "/several/", "a-", "a.json", "a.jsox"},
		{"inner wildcard", "/wildcard", "/tags", "/end", "/and"},
		{"optional groups", "/optional/", "a", "/b/end", "/1/end"},
	} {
		path := func(end string) func(int) string {
			return func(size int) string { return head("GET", m.start+fill(m.unit, size)+end) }
		}
		all = append(all, load{m.name + ", hit", usualPath, http.StatusOK, false, path(m.hit)},
			load{m.name + ", miss", usualPath, http.StatusNotFound, false, path(m.miss)})
	}
	return all
}

func fill(unit string, size int) string { return strings.Repeat(unit, size/len(unit)) }

func binding(path, name string, usual int, contentType, start, item, between, end string) load {
	return load{name, usual, http.StatusOK, true, func(size int) string {
		items := make([]string, size)
		for i := range items {
			items[i] = fmt.Sprintf(item, i)
		}
		return post(path, contentType, start+strings.Join(items, between)+end)
	}}
}
