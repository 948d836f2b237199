package advice_test

import (
	"github.com/flight/flight"
	"github.com/flight/flight/engine"
)

type postController struct{}

func (postController) Index() string      { return "all" }
func (postController) View(id int) int    { return id }
func (postController) Pair(_, _ int) bool { return false }

// postModule has a controller named post, and its fallbacks.
type postModule struct{ isEmpty bool }

func (m postModule) Register(r *flight.Router) {
	if !m.isEmpty {
		r.Controller("post", postController{}).Actions("View")
	}
	r.Get("/@controller/@id", "@controller/view")
}

func postsAt(pattern, handler string, actions ...string) declare {
	return func(app *flight.Engine) {
		app.Controller("post", postController{}).Actions(actions...)
		app.Get(pattern, handler)
	}
}

func besidePosts(other declare) declare {
	return func(app *flight.Engine) {
		app.Controller("post", postController{}).Actions("View")
		other(app)
	}
}

func controllerNamed(name string) declare {
	return func(app *flight.Engine) { app.Controller(name, postController{}).Actions("Index") }
}

type (
	noteInput struct {
		flight.Input
		Text string `json:"text"`
	}
	listedNotes   struct{}
	shownNotes    struct{ listedNotes }
	gottenNotes   struct{ listedNotes }
	pointerNotes  struct{ listedNotes }
	creatingNotes struct{}
	storingNotes  struct{}
)

func (listedNotes) Index() string                { return "all" }
func (shownNotes) Show(id int) int               { return id }
func (gottenNotes) Get(id int) int               { return id }
func (*pointerNotes) Show(id int) int            { return id }
func (creatingNotes) Create(in noteInput) string { return in.Text }
func (storingNotes) Store(in noteInput) string   { return in.Text }

func notesResource(controller any, options ...func(*engine.Resource)) declare {
	return func(app *flight.Engine) {
		notes := app.Resource("/notes", controller)
		for _, option := range options {
			option(notes)
		}
	}
}

var _ = addCases(map[string]adviceCase{
	"controller: no name": {
		mistake: controllerNamed(""), says: `Use a word, such as "post".`, followed: ways(controllerNamed("post")),
	},
	"controller: a name twice": {
		mistake: besidePosts(controllerNamed("post")),
		says:    "Rename one, or put it into a module.",
		followed: ways(besidePosts(controllerNamed("article")),
			besidePosts(func(app *flight.Engine) { app.Module("/forum", postModule{}) })),
	},
	"controller: no actions": {
		mistake:  func(app *flight.Engine) { app.Controller("post", postController{}) },
		says:     `Add .Actions("Index", ...)`,
		followed: ways(postsAt("/", "post", "Index")),
		request:  "GET /", want: "200 all",
	},
	"controller: an undeclared action": {
		mistake:  handling("/@id", "post/view"),
		says:     `Declare it: app.Controller("post", NewPosts).Actions("View")`,
		followed: ways(postsAt("/@id", "post/view", "View")),
		request:  "GET /7", want: "200 7",
	},
	"controller: a misspelt action": {
		mistake:  postsAt("/@id", "post/veiw", "View"),
		says:     `Did you mean "post/view"?`,
		followed: ways(postsAt("/@id", "post/view", "View")),
		request:  "GET /7", want: "200 7",
	},
	"controller: an optional action": {
		mistake:  postsAt("/post(/@action)", "post/@action", "Index"),
		says:     "Add it, outside any optional group.",
		followed: ways(postsAt("/post/@action", "post/@action", "Index")),
		request:  "GET /post/index", want: "200 all",
	},
	"controller: no action fits the path": {
		mistake: postsAt("/@action/@id", "post/@action", "Pair"),
		says:    "It must take the path's other parameters, or none.",
		followed: ways(postsAt("/@action/@id", "post/@action", "Pair", "View"),
			postsAt("/@action/@id", "post/@action", "Pair", "Index")),
	},
	"controller: outside the convention's module": {
		mistake:  besidePosts(func(app *flight.Engine) { app.Module("/forum", postModule{isEmpty: true}) }),
		says:     "Declare one with Controller(...).Actions(...) in this group or around it, in the same module.",
		followed: ways(func(app *flight.Engine) { app.Module("/forum", postModule{}) }),
		request:  "GET /forum/post/7", want: "200 7",
	},

	"resource: Create for Store": {
		mistake:  notesResource(creatingNotes{}),
		says:     "If it takes the POST, name it Store.",
		followed: ways(notesResource(storingNotes{})),
		request:  `POST /notes {"text":"a"}`, want: "200 a",
	},
	"resource: by value": {
		mistake: notesResource(pointerNotes{}), isWarning: true,
		says:     "Pass a *advice_test.pointerNotes.",
		followed: ways(notesResource(&pointerNotes{})),
		request:  "GET /notes/7", want: "200 7",
	},
	"resource: another name for Show": {
		mistake: notesResource(gottenNotes{}), isWarning: true,
		says: `Name it Show, or add .Action("show", "Get").`,
		followed: ways(notesResource(shownNotes{}),
			notesResource(gottenNotes{}, func(r *engine.Resource) { r.Action("show", "Get") })),
		request: "GET /notes/7", want: "200 7",
	},
	"resource: a method that is to have no route": {
		mistake: notesResource(gottenNotes{}), isWarning: true,
		says:     `If it is to have none, add .Except("show").`,
		followed: ways(notesResource(gottenNotes{}, func(r *engine.Resource) { r.Except("show") })),
	},
	"resource: Except of a mapped method": {
		mistake: notesResource(shownNotes{}, func(r *engine.Resource) { r.Map("GET /at/@id", "Show").Except("show") }), isWarning: true,
		says:     "Instead, list the other actions in Only, which leaves mapped routes alone.",
		followed: ways(notesResource(shownNotes{}, func(r *engine.Resource) { r.Map("GET /at/@id", "Show").Only("index") })),
		request:  "GET /notes/at/7", want: "200 7",
	},
	"resource: Action for what is left out": {
		mistake: notesResource(gottenNotes{}, func(r *engine.Resource) { r.Only("index").Action("show", "Get") }), isWarning: true,
		says: "Remove the call, or keep the action.",
		followed: ways(
			notesResource(gottenNotes{}, func(r *engine.Resource) { r.Only("index") }),
			notesResource(gottenNotes{}, func(r *engine.Resource) { r.Only("index", "show").Action("show", "Get") })),
	},
	"resource: Route of a misspelt action": {
		mistake:  notesResource(shownNotes{}, func(r *engine.Resource) { r.Route("Show") }),
		says:     `Did you mean "show"?`,
		followed: ways(notesResource(shownNotes{}, func(r *engine.Resource) { r.Route("show") })),
	},
	"resource: Route of an unknown action": {
		mistake: notesResource(shownNotes{}, func(r *engine.Resource) { r.Route("publish") }),
		says:    "Its actions are index, show.",
		followed: ways(
			notesResource(shownNotes{}, func(r *engine.Resource) { r.Route("index") }),
			notesResource(shownNotes{}, func(r *engine.Resource) { r.Route("show") })),
	},
})
