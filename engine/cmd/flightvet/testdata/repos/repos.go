// Package repos is a library that two programs use, each in its own way.
package repos

import "github.com/flight/flight"

type Repos struct{}

func (*Repos) Show(repo, owner string) {}
func Star(repo, owner string)          {}

type Users struct{}

func (Users) Index() {}

func Register(r *flight.Router) {
	r.Get("/@repo", Star)                     // want `GET /library/@owner/@repo`
	r.Get("/@a/@b", func(owner, b, a int) {}) // want `b gets @a`
}
