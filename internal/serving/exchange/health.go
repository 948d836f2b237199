package exchange

import (
	"context"
	"net/http"
	"time"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/serving/background"
	"github.com/flight/flight/internal/serving/server"
)

// Health answers a readiness check for an engine, which need not be the one that serves the request.
func (x *Exchange) Health(servers *server.Group, services *container.Container, runner *background.Runner) error {
	type health struct {
		Status string `json:"status"`
	}
	x.Cache(0)
	switch {
	case servers.Draining():
		return x.JSON(http.StatusServiceUnavailable, health{"stopping"})
	case runner.ReportIfFull(), !x.areHealthy(services):
		return x.JSON(http.StatusServiceUnavailable, health{"failing"})
	}
	return x.JSON(http.StatusOK, health{"ok"})
}

func (x *Exchange) areHealthy(services *container.Container) bool {
	const timeout = 5 * time.Second
	ctx, cancel := context.WithTimeout(x.request.Context(), timeout)
	defer cancel()
	x.program.Servers.Enter() // The services must stay open meanwhile.
	defer x.program.Servers.Leave()
	healthy := true
	for name, err := range services.HealthCheck(ctx) {
		if err != nil && !x.isCancelled() {
			x.Logger().Warn().Str("service", name).Err(err).Msg("health check failed")
		}
		healthy = healthy && err == nil
	}
	return healthy
}
