package engine

import (
	"context"
	"net/http"
	"time"
)

// Health gives a handler for readiness checks. It answers 200 while every singleton with a method
// HealthCheck or PingContext is well, and 503 if one is not, or as soon as the engine begins to stop.
// The reasons are logged, and not sent.
func (e *Engine) Health() Handler {
	type health struct {
		Status string `json:"status"`
	}
	return func(c *Context) error {
		c.Cache(0)
		switch {
		case e.servers.Draining():
			return c.JSON(http.StatusServiceUnavailable, health{"stopping"})
		case !e.isHealthy(c):
			return c.JSON(http.StatusServiceUnavailable, health{"failing"})
		}
		return c.JSON(http.StatusOK, health{"ok"})
	}
}

func (e *Engine) isHealthy(c *Context) bool {
	const patience = 5 * time.Second
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	c.use() // so that the services stay open meanwhile
	healthy := true
	for name, err := range e.services.HealthCheck(ctx) {
		if err != nil && !c.clientLeft() {
			c.Logger().Warn().Str("service", name).Err(err).Msg("health check failed")
		}
		healthy = healthy && err == nil
	}
	return healthy
}
