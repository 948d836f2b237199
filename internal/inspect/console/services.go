package console

import (
	"cmp"
	"slices"
)

// Service is one node of the dependency graph.
type Service struct {
	Type     string   `json:"type"`
	Lifetime string   `json:"lifetime"`
	Provider string   `json:"provider"`
	Source   string   `json:"source"`
	Needs    []string `json:"needs"`
	// IsGiven marks what the framework supplies. It is shown only where something needs it.
	IsGiven bool `json:"-"`
}

func (s *session) services(args []string) error {
	_, asJSON, err := parseListing(args, 0)
	if err != nil {
		return err
	}
	all := s.Services()
	own := slices.DeleteFunc(append([]Service{}, all...), func(service Service) bool { return service.IsGiven })
	if asJSON {
		return cmp.Or(s.out.json(own), s.Check())
	}
	tree := serviceTree{all: all, shown: map[string]bool{}, rows: [][]cell{{{"SERVICE", bold}, {"LIFETIME", bold}, {"PROVIDER", bold}, {"SOURCE", bold}}}}
	for _, service := range own {
		if !slices.ContainsFunc(own, func(other Service) bool { return slices.Contains(other.Needs, service.Type) }) {
			tree.add(service, "", "")
		}
	}
	for _, service := range own {
		if !tree.shown[service.Type] { // It is part of a cycle.
			tree.add(service, "", "")
		}
	}
	s.out.table(tree.rows)
	return s.Check()
}

type serviceTree struct {
	all   []Service
	shown map[string]bool
	rows  [][]cell
}

// add shows what a service needs only the first time, which keeps the tree as small as the graph.
func (t *serviceTree) add(service Service, branch, indent string) {
	name, again := branch+service.Type, t.shown[service.Type] && branch != ""
	if again && len(service.Needs) > 0 {
		name += " (as above)"
	}
	t.rows = append(t.rows, []cell{{name, cyan}, {service.Lifetime, green}, {service.Provider, plain}, {service.Source, dim}})
	t.shown[service.Type] = true
	if again {
		return
	}
	for i, need := range service.Needs {
		dependency := Service{Type: need, Lifetime: "missing"}
		if at := slices.IndexFunc(t.all, func(other Service) bool { return other.Type == need }); at >= 0 {
			dependency = t.all[at]
		}
		if i < len(service.Needs)-1 {
			t.add(dependency, indent+"├─ ", indent+"│  ")
		} else {
			t.add(dependency, indent+"└─ ", indent+"   ")
		}
	}
}
