package flight_test

import (
	"errors"
	"fmt"
	"html/template"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/flight/flight"
)

// send serves a request line such as "GET /users".
func send(app http.Handler, line string) *httptest.ResponseRecorder {
	method, target, _ := strings.Cut(line, " ")
	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest(method, target, nil))
	return response
}

// answers maps request lines to "status body", or to a status alone if the body is empty or a default error.
type answers map[string]string

func expect(t *testing.T, app *flight.Engine, want answers) {
	t.Helper()
	if err := app.Build(); err != nil {
		t.Fatal(err)
	}
	for line, answer := range want {
		response := send(app, line)
		got := fmt.Sprint(response.Code)
		if response.Header().Get("Content-Type") != "application/problem+json" {
			got = strings.TrimSpace(got + " " + response.Body.String())
		}
		if got != answer {
			t.Errorf("%s: got %q, want %q", line, got, answer)
		}
	}
}

func expectHeader(t *testing.T, response *httptest.ResponseRecorder, name, want string) {
	t.Helper()
	if got := response.Result().Header.Get(name); got != want {
		t.Errorf("%s: got %q, want %q", name, got, want)
	}
}

func says(text string) func() string { return func() string { return text } }

func hello(c *flight.Context) { fmt.Fprint(c, "hello") }

func requireKey(c *flight.Context) bool { return c.Query("key") == "open" }

type directory map[int]string

type greeting struct{ names directory }

func newGreeting(names directory) *greeting { return &greeting{names} }

func (g *greeting) Hello(id int) string { return "hello " + g.names[id] }

type users struct{}

func (users) Index() string            { return "index" }
func (users) Create() string           { return "create" }
func (users) Store() string            { return "store" }
func (users) Show(id string) string    { return "show " + id }
func (users) Edit(id string) string    { return "edit " + id }
func (users) Update(id string) string  { return "update " + id }
func (users) Destroy(id string) string { return "destroy " + id }

func TestHandler_FunctionsAndMethods(t *testing.T) {
	app := flight.New()
	app.Provide(directory{7: "Ada"}, newGreeting)
	app.Route("/", func() string { return "returned" })
	app.Route("/written", hello)
	app.Route("/injected/@id", (*greeting).Hello)
	app.Route("/bound/@id", newGreeting(directory{7: "Bob"}).Hello)
	app.Route("/engine", func(given *flight.Engine) string { return fmt.Sprint(given == app) })
	expect(t, app, answers{
		"GET /": "200 returned", "DELETE /": "200 returned", "GET /written": "200 hello", "GET /engine": "200 true",
		"GET /injected/7": "200 hello Ada", "GET /injected/x": "400", "GET /bound/7": "200 hello Bob",
	})
}

func TestHandler_ControllerMethodByName(t *testing.T) {
	app := flight.New()
	app.Provide(directory{7: "Ada"})
	app.Controller("Greeting", newGreeting).Actions("Hello")
	app.Route("/arrow/@id", "Greeting->hello")
	app.Route("/colons/@id", "Greeting::hello")
	expect(t, app, answers{"GET /arrow/7": "200 hello Ada", "GET /colons/7": "200 hello Ada", "GET /arrow/x": "400"})
}

func TestHandler_MisspelledNameFailsCheck(t *testing.T) {
	app := flight.New()
	app.Controller("Greeting", &greeting{}).Actions("Hello")
	app.Route("/hello/@id", "Greeting->helo")
	if err := app.Check(); err == nil || !strings.Contains(err.Error(), "greeting/hello") {
		t.Errorf("got %v, want it to suggest greeting/hello", err)
	}
}

func TestRouting_ByMethod(t *testing.T) {
	app := flight.New()
	app.Route("GET /", says("get"))
	app.Route("POST /", says("post"))
	app.Route("GET|POST /both", says("both"))
	router := app.Router
	router.Get("/users", says("list"))
	router.Post("/users", says("add"))
	router.Put("/users/@id", says("put"))
	router.Patch("/users/@id", says("patch"))
	router.Delete("/users/@id", says("delete"))
	expect(t, app, answers{
		"GET /": "200 get", "POST /": "200 post", "GET /both": "200 both", "POST /both": "200 both", "PUT /both": "405",
		"GET /users": "200 list", "POST /users": "200 add",
		"PUT /users/1": "200 put", "PATCH /users/1": "200 patch", "DELETE /users/1": "200 delete",
	})
}

func TestRouting_AutomaticHeadAndOptions(t *testing.T) {
	app := flight.New()
	app.Route("GET|POST /info", says("some info"))
	app.Route("OPTIONS /own", says("mine"))
	expect(t, app, answers{"HEAD /info": "200", "OPTIONS /info": "204", "OPTIONS /own": "200 mine", "OPTIONS /none": "404"})
	expectHeader(t, send(app, "HEAD /info"), "Content-Length", "9")
	expectHeader(t, send(app, "OPTIONS /info"), "Allow", "GET, POST, HEAD, OPTIONS")
}

func TestRouting_FirstMatchWins(t *testing.T) {
	app := flight.New()
	app.Route("/user/[0-9]+", says("number"))
	app.Route("/@name/@id:[0-9]{3}", func(name, id string) string { return name + " " + id })
	expect(t, app, answers{"GET /user/123": "200 number", "GET /user/bob": "404", "GET /bob/123": "200 bob 123", "GET /bob/12345": "404"})
}

func TestParams_ByPositionAndByName(t *testing.T) {
	app := flight.New()
	app.Route("/@name/@id", func(c *flight.Context, id, name string) string { return name + " " + id + " " + c.Param("name") })
	expect(t, app, answers{"GET /bob/123": "200 123 bob bob"})
}

func TestParams_AbsentIsNil(t *testing.T) {
	app := flight.New()
	app.Route("/blog(/@year(/@month(/@day)))", func(year, month, day *int) []*int { return []*int{year, month, day} })
	expect(t, app, answers{
		"GET /blog": "200 [null,null,null]", "GET /blog/2012": "200 [2012,null,null]",
		"GET /blog/2012/12": "200 [2012,12,null]", "GET /blog/2012/12/10": "200 [2012,12,10]",
	})
}

func TestRouting_WildcardMatchesManySegments(t *testing.T) {
	app := flight.New()
	app.Route("/blog/*", (*flight.Context).Splat)
	app.Route("*", says("the rest"))
	expect(t, app, answers{"GET /blog/2000/02/01": "200 2000/02/01", "GET /blog": "200", "GET /": "200 the rest", "PUT /a/b": "200 the rest"})
}

func TestRouting_CustomNotFoundAndMethodNotAllowed(t *testing.T) {
	app := flight.New()
	app.Route("GET|POST /users", hello)
	app.NotFound(func(r *http.Request) template.HTML {
		return template.HTML("<h1>No " + template.HTMLEscapeString(r.URL.Path) + "</h1>")
	})
	app.MethodNotAllowed(func(c *flight.Context) string { return "try " + c.Header().Get("Allow") })
	expect(t, app, answers{"GET /%3Cb%3E": "404 <h1>No /&lt;b&gt;</h1>", "PUT /users": "405 try GET, POST, HEAD, OPTIONS"})
}

func TestRouting_TruePassesToNextRoute(t *testing.T) {
	app := flight.New()
	app.Route("/user/@name", func(c *flight.Context, name string) bool {
		fmt.Fprint(c, "hello ", name)
		return name != "Bob"
	})
	app.Route("/user/*", says("someone else"))
	expect(t, app, answers{"GET /user/Bob": "200 hello Bob", "GET /user/Eve": "200 someone else"})
}

func TestURL_AliasFollowsGroupPrefix(t *testing.T) {
	for _, prefix := range []string{"/users", "/admin/users"} {
		app := flight.New()
		app.Group(prefix, func(r *flight.Router) { r.Get("/@id", users{}.Show).Alias("user") })
		app.Post("/save", func(c *flight.Context) error {
			link, err := c.URL("user", flight.Params{"id": 5})
			if err != nil {
				return err
			}
			return c.Redirect(link)
		})
		expect(t, app, answers{"POST /save": "303", "GET " + prefix + "/5": "200 show 5"})
		expectHeader(t, send(app, "POST /save"), "Location", prefix+"/5")
	}
}

func TestRouteInfo_InHandlerAndMiddleware(t *testing.T) {
	var inMiddleware, inHandler flight.RouteInfo
	app := flight.New()
	app.Use(func(c *flight.Context) { inMiddleware = c.Route() })
	app.Route("GET|POST /files/@owner/*", func(c *flight.Context) string {
		inHandler = c.Route()
		return c.Param("owner") + " " + c.Splat()
	}).Alias("files").Use(requireKey)
	expect(t, app, answers{"GET /files/ada/a/b?key=open": "200 ada a/b"})
	for _, route := range []flight.RouteInfo{inMiddleware, inHandler} {
		if !slices.Equal(route.Methods, []string{"GET", "POST"}) || route.Pattern != "/files/@owner/*" || route.Alias != "files" ||
			len(route.Middleware) != 2 || !strings.HasSuffix(route.Middleware[1], "requireKey") {
			t.Errorf("got %+v", route)
		}
	}
}

func TestGroup_NestingAndMiddleware(t *testing.T) {
	app := flight.New()
	app.Group("/api", func(api *flight.Router) {
		api.Group("/v1", func(r *flight.Router) {
			r.Get("/users", says("v1 users"))
			r.Post("/posts", says("added"))
			r.Put("/posts/1", says("changed"))
		})
		api.Group("/v2", func(r *flight.Router) { r.Get("/users", says("v2 users")) }, requireKey)
	})
	expect(t, app, answers{
		"GET /api/v1/users": "200 v1 users", "POST /api/v1/posts": "200 added", "PUT /api/v1/posts/1": "200 changed",
		"GET /api/v2/users": "403", "GET /api/v2/users?key=open": "200 v2 users", "GET /users": "404",
	})
}

func TestResource_SevenActions(t *testing.T) {
	app := flight.New()
	app.Resource("/users", users{})
	expect(t, app, answers{
		"GET /users": "200 index", "GET /users/create": "200 create", "POST /users": "200 store", "GET /users/1": "200 show 1",
		"GET /users/1/edit": "200 edit 1", "PUT /users/1": "200 update 1", "PATCH /users/1": "200 update 1", "DELETE /users/1": "200 destroy 1",
	})
}

func TestResource_Options(t *testing.T) {
	app := flight.New()
	app.Resource("/users/", users{}).Only("index", "show")
	app.Resource("/staff", users{}).Except("create", "store", "edit", "update", "destroy").Alias("member").Use(requireKey)
	expect(t, app, answers{"GET /users": "200 index", "POST /users": "405", "GET /staff/1": "403", "GET /staff/1?key=open": "200 show 1"})
	var aliases []string
	for _, route := range app.Routes() {
		aliases = append(aliases, route.Alias)
	}
	if want := []string{"users.index", "users.show", "member.index", "member.show"}; !slices.Equal(aliases, want) {
		t.Errorf("got %v, want %v", aliases, want)
	}
}

func TestStream_ErrorBeforeFirstWrite(t *testing.T) {
	files := fstest.MapFS{"a.txt": {Data: []byte("text")}}
	app := flight.New()
	app.Get("/@name", func(c *flight.Context, name string) error {
		file, err := files.Open(name)
		if err != nil {
			return flight.Error(404, "no such file")
		}
		defer file.Close()
		c.Header().Set("Content-Disposition", "attachment")
		_, err = io.Copy(c, file)
		return err
	}).Stream()
	expect(t, app, answers{"GET /a.txt": "200 text", "GET /b.txt": "404"})
	expectHeader(t, send(app, "GET /a.txt"), "Content-Disposition", "attachment")
	expectHeader(t, send(app, "GET /a.txt"), "X-Accel-Buffering", "no")
}

func TestStream_FlushesWhileHandlerRuns(t *testing.T) {
	app, client := flight.New(), httptest.NewRecorder()
	var arrived []string
	app.Get("/users", func(c *flight.Context) {
		for _, piece := range []string{"[1", ",2", "]"} {
			arrived = append(arrived, fmt.Sprint(client.Code, " ", client.Body))
			fmt.Fprint(c, piece)
		}
	}).StreamWithHeaders(202, http.Header{"Content-Type": {"application/json"}})
	app.ServeHTTP(client, httptest.NewRequest("GET", "/users", nil))
	if want := []string{"202 ", "202 [1", "202 [1,2"}; !slices.Equal(arrived, want) {
		t.Errorf("got %q, want %q", arrived, want)
	}
	expectHeader(t, client, "Content-Type", "application/json")
}

// inOwnProcess runs the test again in a new process, and reports whether the caller is that process.
// Tests of the default engine need this, because a process builds that engine only once.
func inOwnProcess(t *testing.T) bool {
	t.Helper()
	if os.Getenv("FLIGHT_TEST") == t.Name() {
		return true
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "FLIGHT_TEST="+t.Name())
	if out, err := child.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func TestDefaultEngine_PackageFunctions(t *testing.T) {
	if !inOwnProcess(t) {
		return
	}
	type visitor string
	type greeter interface{ Hello(id int) string }
	flight.Provide(directory{7: "Ada"}, flight.As[greeter](newGreeting), users{})
	flight.ProvideScoped(func(c *flight.Context) visitor { return visitor(c.Query("as")) })
	flight.Use(func(c *flight.Context) { c.Header().Set("X-Seen", "yes") })
	flight.Route("/me", func(c *flight.Context) (visitor, error) { return flight.Resolve[visitor](c) })
	flight.Get("/hello/@id", greeter.Hello).Alias("hello")
	flight.Post("/", says("post"))
	flight.Put("/", says("put"))
	flight.Patch("/", says("patch"))
	flight.Delete("/", says("delete"))
	flight.Group("/admin", func(r *flight.Router) { r.Get("/", hello) }, requireKey)
	flight.Resource("/users", flight.Of[users]())
	flight.NotFound(says("lost"))
	flight.Static("/files", fstest.MapFS{"a.txt": {Data: []byte("file")}})
	flight.Mount("/old", http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.URL.Path) }))

	expect(t, flight.App(), answers{
		"GET /files/a.txt": "200 file", "GET /old/a": "200 /a",
		"GET /me?as=Bob": `200 "Bob"`, "GET /hello/7": "200 hello Ada", "GET /admin": "403", "GET /users": "200 index", "GET /none": "404 lost",
		"POST /": "200 post", "PUT /": "200 put", "PATCH /": "200 patch", "DELETE /": "200 delete",
	})
	expectHeader(t, send(flight.App(), "GET /none"), "X-Seen", "yes")
	if link, err := flight.URL("hello", flight.Params{"id": 7}); link != "/hello/7" || err != nil {
		t.Errorf("got %q, %v", link, err)
	}
	expect(t, flight.New(), answers{"GET /hello/7": "404"})
}

func TestStart_ReportsAllErrorsBeforeListening(t *testing.T) {
	if !inOwnProcess(t) {
		return
	}
	flight.Get("/users/@id", (*greeting).Hello)
	flight.Get("/users/new", hello)
	err := flight.Start("no address")
	for _, want := range []string{"flight_test.go:", "which nothing provides", "can never match"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want it to say %q", err, want)
		}
	}
}

func Example() {
	app := flight.New()
	app.Get("/add/@a/@b", func(a, b int) map[string]int { return map[string]int{"sum": a + b} })

	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest("GET", "/add/2/3", nil))
	fmt.Println(response.Code, response.Body)
	// Output: 200 {"sum":5}
}

func ExampleError() {
	app := flight.New()
	app.Get("/users/@id", func(id int) error { return flight.Error(404, "no such user") })

	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest("GET", "/users/7", nil))
	fmt.Println(response.Body)
	// Output: {"type":"about:blank","title":"Not Found","status":404,"detail":"no such user"}
}

func ExampleParams() {
	app := flight.New()
	app.Get("/tags/@tag(/@page)", func() {}).Default("page", 1).Alias("tag")

	fmt.Println(app.URL("tag", flight.Params{"tag": "a/b", "page": 1}))
	fmt.Println(app.URL("tag", flight.Params{"tag": "go", "page": 2, "sort": "new", "#": "top"}))
	// Output:
	// /tags/a%2Fb <nil>
	// /tags/go/2?sort=new#top <nil>
}

// The response is held until the finish function has run, so a failed commit is never a 200.
func ExampleProvideScoped() {
	type transaction struct{}
	app := flight.New()
	app.Config.Logger = app.Config.Logger.Output(io.Discard)
	app.ProvideScoped(func() (*transaction, func(error) error, error) {
		return &transaction{}, func(error) error { return errors.New("the disk is full") }, nil
	})
	app.Post("/orders", func(*transaction) string { return "saved" })

	response := httptest.NewRecorder()
	app.ServeHTTP(response, httptest.NewRequest("POST", "/orders", nil))
	fmt.Println(response.Code)
	// Output: 500
}
