package declare

import (
	"net/http"

	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
)

// Route is one declared route.
type Route struct {
	Group   *Group
	Pattern string
	// Handler is the user's value, an action's name, or a Method, Mount or Redirect.
	Handler  any
	Source   diag.Source
	Alias    *Given[string]
	Settings Settings
	Stream   *Stream
	Rule     *Receiver
	Status   int
	// These are used only to describe the API.
	Summary, Description, OperationID string
	Consumes                          []catalog.Body
	Events                            []catalog.Event
	// IsFallback marks the conventions that Fallbacks adds.
	IsFallback bool
}

// Mount is a handler that gets every request under the route's prefix.
type Mount struct {
	Handler     http.Handler
	KeepsPrefix bool
}

// IsMount reports whether the route's handler is a [Mount].
func (r *Route) IsMount() bool {
	_, isMount := r.Handler.(Mount)
	return isMount
}

// Redirect is a handler that sends the client to a target, a path or a URL.
type Redirect struct {
	To     string
	Status int
}

// Stream says how a streaming route starts its response.
type Stream struct {
	AtOnce bool // The status and headers are sent when the handler starts, not with its first write.
	Status int
	Header http.Header
}
