package engine

import (
	"net/url"

	"golang.org/x/text/language"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/bind"
	"github.com/flight/flight/internal/call"
	"github.com/flight/flight/internal/catalog"
	"github.com/flight/flight/internal/diag"
	"github.com/flight/flight/internal/view"
	"github.com/flight/flight/net"
)

// program is an engine's registrations, compiled. Once linked it never changes.
type program struct {
	engine     *Engine
	config     Config
	base       *url.URL
	proxies    net.Proxies
	table      *net.Table
	endpoints  []*endpoint            // by their index in table
	shortcuts  []shortcut             // likewise
	aliases    map[string][]*endpoint // several for a convention
	actions    map[string]*namedAction
	targets    map[string][]*endpoint // by action
	urlFilters []func(*Context, string, Params) string
	misses     misses
	statics    []*endpoint
	binder     *bind.Binder
	look       look // the engine's own
	views      map[*declared[viewFiles]]*view.Set

	dispatch                      Handler
	hasCORS, hasOrigins, hasRules bool

	// layers are the engine's middleware. Linking wraps them around the endpoints, as entry.
	layers []layer
	entry  Handler

	beforeRequest, afterRequest []Handler
	catchAll                    *endpoint
	bootstrap                   []bootstrapStep
	commands                    map[string]*call.Plan[job]
	languages                   language.Matcher
	dry                         bool // it is only looked at, and must run none of the user's code

	services []*container.Service // that routes need
	mistakes error
	catalog  func() *catalog.Catalog
}

// link runs the user's code that a sound program needs before it can serve: constructors and middleware.
func (p *program) link() error {
	if p.mistakes != nil {
		return p.mistakes
	}
	if err := p.prepareServices(); err != nil {
		return err
	}
	var errs []error
	for _, end := range p.endpoints {
		errs = append(errs, end.link())
		p.shortcuts = append(p.shortcuts, p.shortcutTo(end))
	}
	for _, end := range p.statics {
		errs = append(errs, end.link())
	}
	entry, err := wrap(runEndpoint, p.layers)
	p.entry = entry
	p.chooseDispatch()
	return diag.Join(append(errs, err, p.linkCatchAll())...)
}

func (p *program) prepareServices() error {
	for _, service := range p.services {
		if err := service.Prepare(); err != nil {
			return err
		}
	}
	return nil
}

// chooseDispatch keeps a program that uses none of the longer way's steps from paying for them.
func (p *program) chooseDispatch() {
	hasEvents := len(p.beforeRequest)+len(p.afterRequest) > 0 || p.catchAll != nil || p.config.AccessLog
	rewrites := p.config.MethodOverride || p.config.RouteParam != "" || p.config.DefaultRoute != ""
	p.dispatch = dispatch
	if hasEvents || rewrites || p.hasCORS || p.hasOrigins || p.hasRules {
		p.dispatch = dispatchExtended
	}
}
