package doctest

const module = "github.com/flight/flight"

// imports are the packages that a snippet may use.
var imports = []string{
	"bytes", "context", "database/sql", "embed", "encoding/csv", "encoding/json", "errors", "fmt", "html/template",
	"io", "io/fs", "iter", "log", "net", "net/http", "net/http/httptest", "net/url", "os", "slices", "strconv",
	"strings", "sync", "testing", "time",

	module,
	module + "/engine", module + "/engine/config", module + "/engine/enginetest",
	module + "/stream",

	"github.com/go-chi/cors",
	"github.com/go-playground/validator/v10",
	"github.com/rs/zerolog",
	"github.com/samber/do/v2",
}
