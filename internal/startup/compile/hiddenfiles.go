package compile

import (
	"io/fs"
	"net/http"
	"net/url"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/net"
)

// triedEntries bounds the walk through a folder, which may be huge.
const triedEntries = 200

// doubtStatics finds files that a route with parameters leaves no request for. A literal one is meant to.
func (c *compiler) doubtStatics() {
	for _, files := range c.Statics {
		own := net.NewTable(c.tableOptions())
		if _, err := own.Add(net.Route{Pattern: files.Endpoint.Pattern}); err != nil || own.Sample(0) == nil {
			continue
		}
		var m net.Match
		sample := own.Sample(0)
		m.From(net.Origin{Scheme: sample.Scheme, Host: sample.Host})
		own.Find(&m, http.MethodGet, sample)
		base := m.Before().Path
		for _, name := range someFiles(files.Declared.Group.Static.Files) {
			if taker := c.takerOf(&m, &url.URL{Path: base + "/" + name}); taker != nil {
				c.report.Warn(files.Declared.Source, "", c.hiddenFileError(name, files.Endpoint, taker))
				break
			}
		}
	}
}

func (c *compiler) hiddenFileError(name string, files, taker *exchange.Endpoint) error {
	err := diag.Errorf("the file %s is never served: %s (%s) takes its path.", name, taker.Label, taker.Route.Info.Source)
	if c.hides(files.Pattern, taker.Pattern) { // as a mount would
		return err.Fix("Files come after all routes. Narrow that route, or remove it.")
	}
	return err.Fix("Files come after all routes. Narrow that route, or serve them from their group with an earlier Mount(prefix, http.FileServerFS(files)).")
}

func someFiles(files fs.FS) (names []string) {
	seen := 0
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error { // a folder that cannot be listed is passed over
		switch seen++; {
		case seen > triedEntries:
			return fs.SkipAll
		case err != nil || name == ".":
		case entry.Name()[0] == '.' && entry.IsDir():
			return fs.SkipDir
		case entry.Name()[0] != '.' && !entry.IsDir():
			names = append(names, name)
		}
		return nil
	})
	return names
}

// takerOf returns the route with parameters that takes a path for good, or makes it a 405.
func (c *compiler) takerOf(m *net.Match, path *url.URL) *exchange.Endpoint {
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions} {
		if c.Program.Table.Find(m, method, path) != net.Found {
			continue
		}
		if end := c.Routes[m.Route()].Endpoint; !end.Route.MayPass && end.Route.Rule == nil && len(end.Pattern.Names()) > 0 {
			return end
		}
		break
	}
	return nil
}
