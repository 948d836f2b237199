package compile

// A request that holds one connection of a pool and asks for a second works until the pool is exhausted. Then
// all such requests wait for each other forever. The order in which services are built avoids that where it can,
// and this file warns of the remaining cases.
//
// A pool is a singleton with a Begin, BeginTx or Acquire method. A transaction is a service that takes a pool
// and has a finish function. The check walks through the services in the order in which a request builds them,
// and warns of any that takes a pool after a transaction on that pool has begun.

import (
	"reflect"
	"slices"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
)

// noteOrder records the order in which one function's services are built. The sequence may be nil.
func (p planner) noteOrder(services *container.Sequence) {
	if p.isAfter {
		p.needs.after = slices.Insert(p.needs.after, 0, services) // Inner middleware returns first.
	} else {
		p.needs.before = append(p.needs.before, services)
	}
}

func (c *compiler) warnOfPools() {
	for _, route := range slices.Concat(c.Routes, c.Statics) {
		ahead := slices.Concat(c.beforeRequest.before, c.Shared.before, route.Needs.before)
		c.warnOfSecondConnections(slices.Concat(ahead, route.Needs.after, c.Shared.after, c.afterRequest.before)...)
		if route.Handler.HasEvents {
			c.warnOfStreamingTransaction(route, ahead)
		}
	}
}

// warnOfSecondConnections warns of a service that takes a pool while a transaction holds one of its connections.
// The sequences are those of the functions that share one scope, in the order in which they run.
func (c *compiler) warnOfSecondConnections(sequences ...*container.Sequence) {
	transactions := map[*container.Service]*container.Service{} // The key is the pool.
	for _, service := range inOrder(sequences) {
		for _, pool := range c.poolsOf(service) {
			if open := transactions[pool]; open != nil {
				c.report.Warn(diag.ParseSource(service.Source()), "", secondConnection(service, pool, open))
			} else if service.HasFinish() {
				transactions[pool] = service
			}
		}
	}
}

func secondConnection(service, pool, open *container.Service) error {
	return diag.Errorf("%s (%s) takes the pool %s while %s (%s) holds a connection of it. With all connections taken, such requests wait for each other forever.",
		service.Type(), service.Name(), pool.Type(), open.Type(), open.Name()).
		Fix("Take the transaction instead: %s.", open.Type()).Level(2)
}

func (c *compiler) warnOfStreamingTransaction(route *Route, sequences []*container.Sequence) {
	for _, service := range inOrder(sequences) {
		if pools := c.poolsOf(service); service.HasFinish() && len(pools) > 0 {
			c.report.Warn(route.Declared.Source, route.Endpoint.Label,
				diag.Errorf("this event stream builds %s (%s), which holds a connection for as long as the client listens.", service.Type(), service.Name()).
					Fix("Take the pool instead, also in the route's middleware and guards: %s.", pools[0].Type()).Level(2))
		}
	}
}

// inOrder returns the services that some sequences build. A scoped one is built only the first time.
func inOrder(sequences []*container.Sequence) (services []*container.Service) {
	isBuilt := map[*container.Service]bool{}
	for _, sequence := range sequences {
		if sequence == nil {
			continue
		}
		for _, service := range sequence.Services() {
			if !isBuilt[service] {
				services = append(services, service)
				isBuilt[service] = service.Lifetime() == container.Scoped
			}
		}
	}
	return services
}

func (c *compiler) poolsOf(service *container.Service) (pools []*container.Service) {
	for _, t := range service.Needs() {
		if need, ok := c.Services.Lookup(t); ok && need.Lifetime() == container.Singleton && isPool(t) && !slices.Contains(pools, need) {
			pools = append(pools, need)
		}
	}
	return pools
}

func isPool(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = reflect.PointerTo(t.Elem()) // A named pointer, such as type Replica *sql.DB, has no methods itself.
	}
	return slices.ContainsFunc([]string{"Begin", "BeginTx", "Acquire"}, func(name string) bool {
		_, has := t.MethodByName(name)
		return has
	})
}
