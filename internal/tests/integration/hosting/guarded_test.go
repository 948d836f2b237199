package hosting

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/flight/flight"
)

func TestGuardedMux_RefusesAndCorrectsRedirects(t *testing.T) {
	app, mux := flight.New(), http.NewServeMux()
	mux.HandleFunc("/minutes/", func(http.ResponseWriter, *http.Request) {})
	app.ProvideScoped(func(r *http.Request) (*User, error) {
		if !r.URL.Query().Has("member") {
			return nil, flight.Error(http.StatusUnauthorized, "sign in first")
		}
		return &User{}, nil
	})
	mountGuardedMux(app, mux)
	get := func(target string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		app.ServeHTTP(w, httptest.NewRequest(http.MethodGet, target, nil))
		return w
	}
	equal(t, "without a sign-in", get("/legacy/minutes/").Code, http.StatusUnauthorized)
	equal(t, "with one", get("/legacy/minutes/?member").Code, http.StatusOK)
	equal(t, "the redirect", get("/legacy/minutes?member").Header().Get("Location"), "/legacy/minutes/?member")
}
