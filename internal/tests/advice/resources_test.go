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

func shelvesLesson(mistake declare, says string, followed ...declare) lesson {
	return lesson{mistake: mistake, says: says, followed: followed, request: "GET /shelves", want: "200 shelves"}
}

var _ = teach(map[string]lesson{
	"resource: no methods": shelvesLesson(shelvesOf(emptyShelves{}),
		"Give it one of Index, Create, Store, Show, Edit, Update and Destroy.", shelvesOf(listedShelves{})),
	"resource: no actions, even on its pointer": shelvesLesson(shelvesOf(pantry{}),
		"Give it one of Index, Create, Store, Show, Edit, Update and Destroy.", shelvesOf(struct {
			pantry
			listedShelves
		}{})),
	"resource: pointer receivers": shelvesLesson(shelvesOf(pointerShelves{}),
		"Its methods have pointer receivers: pass a *advice_test.pointerShelves.", shelvesOf(&pointerShelves{})),
	"resource: a named method with a pointer receiver": shelvesLesson(shelvesListedBy(pointerShelves{}, "Index"),
		"Its methods have pointer receivers: pass a *advice_test.pointerShelves.", shelvesListedBy(&pointerShelves{}, "Index")),
	"resource: a misspelt method": shelvesLesson(shelvesListedBy(mixedShelves{}, "Indx"),
		`Did you mean "Index"?`, shelvesListedBy(mixedShelves{}, "Index")),
	"resource: a missing method": shelvesLesson(shelvesListedBy(mixedShelves{}, "Count"),
		"Add it, with an upper-case first letter.", shelvesListedBy(countedShelves{}, "Count")),
	"resource: a misspelt action": shelvesLesson(shelvesOnly("Index"), `Did you mean "index"?`, shelvesOnly("index")),
	"resource: an unknown action": shelvesLesson(shelvesOnly("overview"),
		"The actions are index, create, store, show, edit, update, destroy.", shelvesOnly("index")),
})
