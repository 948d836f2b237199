package advice_test

import "github.com/flight/flight"

type (
	emptyShelves   struct{}
	listedShelves  struct{}
	pointerShelves struct{}
	mixedShelves   struct{ listedShelves }
	countedShelves struct{ mixedShelves }
)

func (listedShelves) Index() string   { return "shelves" }
func (*pointerShelves) Index() string { return "shelves" }
func (*mixedShelves) Reset()          {}
func (countedShelves) Count() string  { return "shelves" }

func shelvesOf(controller any) declare {
	return func(app *flight.Engine) { app.Resource("/shelves", controller) }
}

func shelvesOnly(action string) declare {
	return func(app *flight.Engine) { app.Resource("/shelves", listedShelves{}).Only(action) }
}

func shelvesListedBy(controller any, method string) declare {
	return func(app *flight.Engine) { app.Resource("/shelves", controller).Action("index", method) }
}

func shelvesCase(mistake declare, says string, followed ...declare) adviceCase {
	return adviceCase{mistake: mistake, says: says, followed: followed, request: "GET /shelves", want: "200 shelves"}
}

var _ = addCases(map[string]adviceCase{
	"resource: no methods": shelvesCase(shelvesOf(emptyShelves{}),
		"Give it one of Index, Create, Store, Show, Edit, Update and Destroy.", shelvesOf(listedShelves{})),
	"resource: no actions, even on its pointer": shelvesCase(shelvesOf(pantry{}),
		"Give it one of Index, Create, Store, Show, Edit, Update and Destroy.", shelvesOf(struct {
			pantry
			listedShelves
		}{})),
	"resource: pointer receivers": shelvesCase(shelvesOf(pointerShelves{}),
		"Its methods have pointer receivers: pass a *advice_test.pointerShelves.", shelvesOf(&pointerShelves{})),
	"resource: a named method with a pointer receiver": shelvesCase(shelvesListedBy(pointerShelves{}, "Index"),
		"Its methods have pointer receivers: pass a *advice_test.pointerShelves.", shelvesListedBy(&pointerShelves{}, "Index")),
	"resource: a misspelt method": shelvesCase(shelvesListedBy(mixedShelves{}, "Indx"),
		`Did you mean "Index"?`, shelvesListedBy(mixedShelves{}, "Index")),
	"resource: a missing method": shelvesCase(shelvesListedBy(mixedShelves{}, "Count"),
		"Add it, with an upper-case first letter.", shelvesListedBy(countedShelves{}, "Count")),
	"resource: a misspelt action": shelvesCase(shelvesOnly("Index"), `Did you mean "index"?`, shelvesOnly("index")),
	"resource: an unknown action": shelvesCase(shelvesOnly("overview"),
		"The actions are index, create, store, show, edit, update, destroy.", shelvesOnly("index")),
})
