package net_test

import (
	"fmt"
	"net/url"

	"github.com/flight/flight/net"
)

func ExampleTable() {
	pattern, err := net.Parse("GET /blog(/@year:[0-9]{4}(/@slug))", net.Options{})
	if err != nil {
		panic(err)
	}
	table := net.NewTable(net.TableOptions{})
	if _, err := table.Add(net.Route{Pattern: pattern}); err != nil {
		panic(err)
	}

	var match net.Match
	if table.Find(&match, "GET", &url.URL{Path: "/blog/2024"}) == net.Found {
		fmt.Println(match.Param("year"))
	}
	fmt.Println(table.URL(0, net.Params{"year": 2025, "slug": "a/b", "page": 2}, net.Origin{}))
	// Output:
	// 2024
	// /blog/2025/a%2Fb?page=2 <nil>
}

func ExampleNegotiate() {
	fmt.Println(net.Negotiate([]string{"text/html, */*;q=0.8"}, "application/json", "text/html"))
	// Output: text/html
}
