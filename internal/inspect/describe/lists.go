package describe

import (
	"cmp"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/console"
	"github.com/flight/flight/internal/routing/links"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/exchange"
	"github.com/flight/flight/internal/startup/compile"
	"github.com/flight/flight/internal/startup/expand"
)

// Infos lists the routes in the order in which they are tried. The caller may change them.
func Infos(compiled *compile.Result) (infos []links.Info) {
	for _, route := range slices.Concat(compiled.Routes, compiled.Statics) {
		infos = append(infos, route.Endpoint.Route.Info.Clone())
	}
	return infos
}

// Routes returns the same routes as Infos, in the form that the console prints.
func Routes(compiled *compile.Result) (routes []console.Route) {
	for _, info := range Infos(compiled) {
		routes = append(routes, forConsole(info))
	}
	return routes
}

func forConsole(info links.Info) console.Route {
	if info.Methods == nil {
		info.Methods = []string{}
	}
	guard := info.Guard
	if info.Public {
		guard = "public"
	}
	return console.Route{
		Methods: info.Methods, Pattern: address(info), Alias: cmp.Or(info.Alias, info.Action),
		Handler: info.Handler, Middleware: info.Middleware, Source: info.Source, Guard: guard, Details: info,
	}
}

// address shows the pattern with all else that decides whether a URL fits.
func address(info links.Info) string {
	address := info.Host + info.Pattern + strings.TrimSuffix(info.Suffix, "/")
	if info.Scheme != "" {
		address = info.Scheme + "://" + address
	}
	if len(info.Extensions) > 0 {
		address += "(." + strings.Join(info.Extensions, "|.") + ")"
	}
	if info.Rule != "" {
		address += " if " + info.Rule
	}
	for _, name := range slices.Sorted(maps.Keys(info.Defaults)) {
		if name != expand.ControllerParam && name != expand.ActionParam {
			address += " " + name + "=" + info.Defaults[name]
		}
	}
	return address
}

// Services lists the services, the listeners, workers and periodic functions, and the parts of a request.
func Services(compiled *compile.Result) (services []console.Service) {
	for _, service := range compiled.Program.Services.Services() {
		listed := console.Service{
			Type: diag.TypeName(service.Type()), Lifetime: service.Lifetime().String(),
			Provider: service.Name(), Source: service.Source(), Needs: typeNames(service.Needs()),
		}
		if service.Name() == diag.BuiltIn {
			listed.IsGiven, listed.Provider, listed.Source = true, "", ""
		}
		services = append(services, listed)
	}
	for _, job := range compiled.Jobs {
		services = append(services, jobService(job))
	}
	for _, t := range exchange.PartTypes(compiled.Program.API) {
		services = append(services, console.Service{Type: t.String(), Lifetime: "request", IsGiven: true})
	}
	return services
}

func jobService(job *background.Job) console.Service {
	listed := console.Service{Type: "worker", Lifetime: "worker", Provider: job.Name, Source: job.Source.String(), Needs: typeNames(job.Needs)}
	if job.Event != nil {
		listed.Type, listed.Lifetime = "on "+job.Event.String(), "listener"
	} else if job.Interval > 0 {
		listed.Type, listed.Lifetime = "every "+job.Interval.String(), "periodic"
	}
	return listed
}

func typeNames(types []reflect.Type) []string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = diag.TypeName(t)
	}
	return names
}
