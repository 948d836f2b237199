package main

import "github.com/flight/flight"

func main() {
	public, admin := flight.New(), flight.New()
	public.Get("/", func() {}).Alias("home")
	admin.Get("/@team", func() {}).Alias("home")
	public.Get("/help", func() {}).Alias("help")
	admin.AliasPrefix("admin:")

	public.URL("home")
	public.URL("help")
	admin.URL("admin:home", flight.Params{"team": 1})
	admin.URL("hlep") // want `"hlep"`
}
