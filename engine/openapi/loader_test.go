package openapi_test

import (
	"io"
	"net/http/httptest"
	"testing"

	"github.com/flight/flight/engine"
)

func TestErrors_ALoaderAdds404(t *testing.T) {
	type (
		key struct {
			engine.Input
			ID string `path:"id"`
		}
		record struct{}
		page   struct{}
	)
	app := engine.New()
	app.ProvideScoped(func(*key) (*record, error) { return &record{}, nil }, func(*record) *page { return &page{} })
	app.Get("/loaded/@id", func(*page) {})
	app.Get("/plain/@id", func(key) {})
	paths := describe(t, app).at("paths")
	paths.at("/loaded/{id} get responses").has("200 404 default")
	paths.at("/plain/{id} get responses").has("200 default")
}

func TestResponds_AStreamIsSentAsItsStatedType(t *testing.T) {
	app := engine.New()
	app.Get("/", func(c *engine.Context) error {
		_, err := io.WriteString(c, "id,cents\n")
		return err
	}).Stream().Responds(200, engine.Reply{ContentType: "text/csv"})
	describe(t, app).at("paths / get responses 200 content").has("text/csv")
	w := httptest.NewRecorder()
	app.ServeHTTP(w, httptest.NewRequest("GET", "/", nil))
	if got := w.Header().Get("Content-Type"); got != "text/csv" {
		t.Errorf("got %q", got)
	}
}
