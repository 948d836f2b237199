package main

import "github.com/flight/flight"

func perTenant[T interface{ Host(string) T }](routes T) { routes.Host("@tenant.example.com") }

func name[T interface{ Alias(string) T }](route T, alias string) { route.Alias(alias) }

func main() {
	home := flight.Get("/", func(c *flight.Context) { c.Param("tenant") })
	perTenant(home)
	name(home, "home")
	flight.URL("home", flight.Params{"tenant": "a"})
}
