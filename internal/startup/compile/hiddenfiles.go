package compile

import (
	"io/fs"
	"net/http"
	"net/url"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/net"
)

// maxWalkedEntries bounds the walk through a folder, which may be huge.
const maxWalkedEntries = 200

// warnOfHiddenFiles warns of static files that are never served, because a route with parameters matches their
// paths first. A route with a literal path is assumed to replace its file on purpose.
func (c *compiler) warnOfHiddenFiles() {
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
			if hiding := c.routeHiding(&m, &url.URL{Path: base + "/" + name}); hiding != nil {
				c.report.Warn(files.Declared.Source, "", c.hiddenFileError(name, files.Endpoint, hiding))
				break
			}
		}
	}
}

func (c *compiler) hiddenFileError(name string, files, hiding *exchange.Endpoint) error {
	err := diag.Errorf("the file %s is never served: %s (%s) takes its path.", name, hiding.Label, hiding.Route.Info.Source)
	if c.hides(files.Pattern, hiding.Pattern) { // An earlier mount would then hide that route.
		return err.Fix("Files come after all routes. Narrow that route, or remove it.")
	}
	return err.Fix("Files come after all routes. Narrow that route, or serve them from their group with an earlier Mount(prefix, http.FileServerFS(files)).")
}

// someFiles returns the names of the first files in a file system, without those under a name that starts with a
// dot.
func someFiles(files fs.FS) (names []string) {
	seen := 0
	// A folder that cannot be listed is skipped, so the walk returns no error.
	_ = fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		seen++
		switch {
		case seen > maxWalkedEntries:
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

// routeHiding returns the route with parameters that answers a path or turns it into a 405, or nil. A route that
// may pass the request on does not count.
func (c *compiler) routeHiding(m *net.Match, path *url.URL) *exchange.Endpoint {
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete, http.MethodOptions} {
		if c.Program.Table.Find(m, method, path) != net.Found {
			continue
		}
		end := c.Routes[m.Route()].Endpoint
		if !end.Route.MayPass && end.Route.Rule == nil && len(end.Pattern.Names()) > 0 {
			return end
		}
		break
	}
	return nil
}
