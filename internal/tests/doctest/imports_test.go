package doctest

const module = "github.com/flight/flight"

// imports are the packages that a snippet may use.
var imports = []string{
	"bufio", "bytes", "context", "database/sql", "embed", "encoding/csv", "encoding/json", "errors", "fmt", "html/template",
	"io", "io/fs", "iter", "log", "log/slog", "mime/multipart", "net", "net/http", "net/http/httptest", "net/url", "os", "reflect", "slices", "strconv",
	"strings", "sync", "testing", "time",

	module,
	module + "/engine", module + "/engine/config", module + "/engine/enginetest", module + "/engine/openapi",
	module + "/engine/openapi/swaggerui", module + "/engine/idempotency", module + "/engine/sqltx", module + "/engine/pgxtx", module + "/stream",

	"github.com/go-chi/cors",
	"github.com/go-playground/validator/v10",
	"github.com/rs/zerolog",
	"github.com/samber/do/v2",

	// For the recipes. The workspace has the libraries through internal/tests/integration.
	"compress/gzip", "crypto/rand", "crypto/sha512", "net/http/httputil", "net/http/pprof", "os/signal", "syscall",
	module + "/stream/redishub",
	"github.com/redis/go-redis/v9",
	"github.com/coder/websocket",
	"github.com/getkin/kin-openapi/openapi3",
	"github.com/getkin/kin-openapi/routers/gorillamux",
	"github.com/go-chi/httprate",
	"github.com/golang-jwt/jwt/v5",
	"github.com/gorilla/securecookie",
	"github.com/gorilla/sessions",
	"github.com/jackc/pgx/v5",
	"github.com/jackc/pgx/v5/pgxpool",
	"github.com/jackc/pgx/v5/stdlib",
	"github.com/riverqueue/river",
	"github.com/riverqueue/river/riverdriver/riverpgxv5",
	"github.com/riverqueue/river/rivermigrate",
	"github.com/klauspost/compress/gzhttp",
	"github.com/prometheus/client_golang/prometheus",
	"github.com/prometheus/client_golang/prometheus/promhttp",
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp",
	"golang.org/x/net/netutil",
	"golang.org/x/net/webdav",
	"google.golang.org/grpc",
	"connectrpc.com/connect",
}
