package publish

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/enginetest"
)

// newClient fails the test on any response that the document does not describe.
func newClient(t testing.TB, app *flight.Engine) *enginetest.Client {
	client := enginetest.New(t, app)
	base, _ := url.Parse(app.Config.BaseURL) // New has checked it
	prefix := strings.TrimSuffix(base.Path, "/")
	doc, err := openapi3.NewLoader().LoadFromData([]byte(client.Get(prefix + "/openapi.json").ExpectStatus(200).Body))
	if err != nil {
		t.Fatal(err)
	}
	doc.Servers = openapi3.Servers{{URL: prefix}} // on any host
	router, err := gorillamux.NewRouter(doc)
	if err != nil {
		t.Fatal(err)
	}
	client.Check = func(r *http.Request, got *enginetest.Response) error {
		route, _, err := router.FindRoute(r)
		if err != nil || r.Pattern == "" {
			return nil // a hidden route, or none
		}
		return fits(got, route.Operation.Responses.Status(got.Status)) // never the default, which has every status
	}
	return client
}

func fits(got *enginetest.Response, described *openapi3.ResponseRef) error {
	if described == nil {
		return fmt.Errorf("the document lacks the status %d", got.Status)
	}
	content := described.Value.Content
	if len(content) == 0 && (got.Body == "" || got.Status/100 == 3) {
		return nil
	}
	mediaType, _, _ := strings.Cut(got.Header.Get("Content-Type"), ";")
	media := content.Get(mediaType)
	if media == nil {
		return fmt.Errorf("the document lacks the content type %q", mediaType)
	}
	if mediaType != "application/json" && !strings.HasSuffix(mediaType, "+json") {
		return nil
	}
	var body any
	if err := json.Unmarshal([]byte(got.Body), &body); err != nil {
		return err
	}
	// The idle If keeps kin-openapi from its older rules, under which "anything" cannot be null.
	schema := openapi3.Schema{AllOf: openapi3.SchemaRefs{media.Schema}, If: openapi3.NewSchema().NewRef()}
	return schema.VisitJSON(body, openapi3.EnableJSONSchema2020())
}
