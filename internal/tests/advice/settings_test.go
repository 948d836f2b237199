package advice_test

import (
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-chi/cors"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/config"
)

// configuring changes the settings of an application that has a route at /a.
func configuring(change func(*flight.Config)) declare {
	return func(app *flight.Engine) {
		change(&app.Config)
		matching("/a")(app)
	}
}

func withBaseURL(base string) declare {
	return configuring(func(c *flight.Config) { c.BaseURL = base })
}

func withLogLevel(level string) declare {
	return configuring(func(c *flight.Config) { c.LogLevel = level })
}

func withPathAliases(aliases map[string]string) declare {
	return configuring(func(c *flight.Config) { c.Aliases = aliases })
}

func buildInFolder(folder string) error {
	return newApp(configuring(func(c *flight.Config) { c.RootDir = folder }), true).Build()
}

// loadingInto loads a T from a file and from one variable, if it is named, and compares the result's text with want.
func loadingInto[T any](toml, variable, want string) func(*testing.T) error {
	return func(t *testing.T) error {
		file := filepath.Join(t.TempDir(), "app.toml")
		if err := os.WriteFile(file, []byte(toml), 0o600); err != nil {
			return err
		}
		if variable != "" {
			t.Setenv(variable, "7")
			defer os.Unsetenv(variable) // The next case may run in the same test.
		}
		var settings T
		if err := config.Load(&settings, file, "ADVICE"); err != nil {
			return err
		}
		if got := fmt.Sprint(settings); got != want {
			return fmt.Errorf("loaded %s, want %s", got, want)
		}
		return nil
	}
}

type workerSettings struct{ Workers int }

// loadingFile loads a file of any format, and looks for want in the text of the result.
func loadingFile(name, text, prefix, want string) func(*testing.T) error {
	return func(t *testing.T) error {
		file := filepath.Join(t.TempDir(), name)
		var settings struct {
			Name  string
			Hosts []string
			Pool  workerSettings
		}
		if err := errors.Join(os.WriteFile(file, []byte(text), 0o600), config.Load(&settings, file, prefix)); err != nil {
			return err
		}
		if got := fmt.Sprint(settings); !strings.Contains(got, want) {
			return fmt.Errorf("loaded %s, want %s in it", got, want)
		}
		return nil
	}
}

func fileCase(name, mistake, says, fixed, want string) adviceCase {
	return adviceCase{refusal: loadingFile(name, mistake, "ADVICE", ""), says: says, fixed: loadingFile(name, fixed, "ADVICE", want)}
}

var _ = addCases(map[string]adviceCase{
	"setting: a .env file without a prefix": {
		refusal: loadingFile(".env", "SHOP_NAME=ann", "", ""),
		says:    `Give Load the prefix of their names, as in "SHOP" for SHOP_PORT.`,
		fixed:   loadingFile(".env", "SHOP_NAME=ann", "SHOP", "ann"),
	},
	"setting: a reference in a .env file": fileCase(".env", "ADVICE_NAME=a${b}", "in single quotes", "ADVICE_NAME='a${b}'", "a${b}"),
	"setting: a list that is not JSON":    fileCase(".env", "ADVICE_HOSTS=[a,b]", `as in a,b or ["a","b"].`, `ADVICE_HOSTS=["a","b"]`, "[a b]"),
	"setting: YAML text that is a tag":    fileCase("a.yaml", "name: !ann", "put it in quotes.", `name: "!ann"`, "!ann"),
	"setting: a path with escapes":        fileCase("a.toml", `name = "C:\temp"`, "each backslash doubled.", `name = "C:\\temp"`, `C:\temp`),
	"setting: a key below a table":        fileCase("a.toml", "[pool]\nname = 'ann'", "move it above the first [table].", "name = 'ann'\n[pool]", "ann"),
})

var _ = addCases(map[string]adviceCase{
	"setting: a BaseURL without a scheme": patternCase(withBaseURL("example.com/app"),
		`Write it as in "https://example.com", "https://example.com/app" or "/app".`, "/app/a",
		withBaseURL("https://example.com/app"), withBaseURL("/app")),
	"setting: a BaseURL that is only a host": patternCase(withBaseURL("example.com"),
		`Write it as in "https://example.com"`, "/a", withBaseURL("https://example.com")),
	"setting: an unknown log level": patternCase(withLogLevel("verbose"), "Use trace, debug, info, warn, error or disabled.", "/a",
		withLogLevel("trace"), withLogLevel("debug"), withLogLevel("info"), withLogLevel("warn"), withLogLevel("error"), withLogLevel("disabled")),
	"setting: an unknown strict level": patternCase(configuring(func(c *flight.Config) { c.StrictLevel = 3 }),
		"Use a level from 0 to 2.", "/a", configuring(func(c *flight.Config) { c.StrictLevel = 2 })),
	"setting: a certificate without its key": patternCase(configuring(func(c *flight.Config) { c.CertFile = "cert.pem" }),
		"Set both, or neither.", "/a",
		configuring(func(c *flight.Config) { c.CertFile, c.KeyFile = "cert.pem", "key.pem" }), matching("/a")),
	"setting: a misspelt path alias": patternCase(withPathAliases(map[string]string{"@uploads": "@runtmie/uploads"}),
		`Did you mean "@runtime"?`, "/a", withPathAliases(map[string]string{"@uploads": "@runtime/uploads"})),
	"setting: an unknown path alias": patternCase(withPathAliases(map[string]string{"@uploads": "@disk/uploads"}),
		"Add it to Config.Aliases.", "/a", withPathAliases(map[string]string{"@uploads": "@disk/uploads", "@disk": "disk"})),
	"setting: a RootDir that is not there": {
		refusal: func(t *testing.T) error { return buildInFolder(filepath.Join(t.TempDir(), "app")) },
		says:    "Make it, or correct the setting.",
		fixed: func(t *testing.T) error {
			folder := filepath.Join(t.TempDir(), "app")
			return errors.Join(os.Mkdir(folder, 0o700), buildInFolder(folder), buildInFolder("."))
		},
	},

	"setting: a misspelt key": {
		refusal: loadingInto[workerSettings]("wokers = 7", "", ""),
		says:    `Did you mean "workers"?`,
		fixed:   loadingInto[workerSettings]("workers = 7", "", "{7}"),
	},
	"setting: an unknown key": {
		refusal: loadingInto[workerSettings]("pool = 7", "", ""),
		says:    "The keys here are: workers",
		fixed:   loadingInto[workerSettings]("workers = 7", "", "{7}"),
	},
	"setting: a misspelt variable": {
		refusal: loadingInto[workerSettings]("", "ADVICE_WOKERS", ""),
		says:    "Did you mean ADVICE_WORKERS?",
		fixed:   loadingInto[workerSettings]("", "ADVICE_WORKERS", "{7}"),
	},
	"setting: a key of two fields": {
		refusal: loadingInto[struct{ UserID, UserId int }]("user_id = 7", "", ""),
		says:    "Rename one with a tag: `config:\"name\"`",
		fixed: loadingInto[struct {
			UserID int
			UserId int `config:"name"`
		}]("user_id = 7", "", "{7 0}"),
	},
	"setting: a variable of two fields": {
		refusal: loadingInto[struct {
			Mail        workerSettings
			MailWorkers int
		}]("", "ADVICE_MAIL_WORKERS", ""),
		says: "Rename one with a tag: `config:\"name\"`",
		fixed: loadingInto[struct {
			Mail        workerSettings
			MailWorkers int `config:"name"`
		}]("", "ADVICE_MAIL_WORKERS", "{{7} 0}"),
	},
})

func allowingOrigins(origins ...string) cors.Options { return cors.Options{AllowedOrigins: origins} }

func withCredentials(origins ...string) cors.Options {
	return cors.Options{AllowedOrigins: origins, AllowCredentials: true}
}

var allowingByFunc = cors.Options{AllowOriginFunc: func(_ *http.Request, origin string) bool { return origin == shopOrigin }}

const shopOrigin = "https://app.shop.example"

// corsCase returns a case in which every fix lets shopOrigin in.
func corsCase(mistake cors.Options, says string, followed ...cors.Options) adviceCase {
	under := func(options cors.Options) *flight.Engine {
		return newApp(func(app *flight.Engine) { app.CORS(options).Get("/", func() {}) }, true)
	}
	return adviceCase{
		refusal: func(*testing.T) error { return under(mistake).Build() },
		says:    says,
		fixed: func(*testing.T) (errs error) {
			for i, options := range followed {
				app, w, r := under(options), httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/", nil)
				r.Header.Set("Origin", shopOrigin)
				errs = errors.Join(errs, app.Build())
				app.ServeHTTP(w, r)
				if w.Header().Get("Access-Control-Allow-Origin") == "" {
					errs = errors.Join(errs, fmt.Errorf("way %d does not allow %s", i+1, shopOrigin))
				}
			}
			return errs
		},
	}
}

var _ = addCases(map[string]adviceCase{
	"origins: none": corsCase(cors.Options{}, `List them in AllowedOrigins, or write "*" to allow all.`,
		allowingOrigins(shopOrigin), allowingOrigins("*")),
	"origins: none, with credentials": corsCase(withCredentials(), `List them in AllowedOrigins, as in "https://app.example.com".`,
		withCredentials(shopOrigin)),
	"origins: all, with credentials": corsCase(withCredentials("*"),
		`List the origins, as in "https://app.example.com" or "https://*.example.com".`,
		withCredentials(shopOrigin), withCredentials("https://*.shop.example")),
	"origins: with a path": corsCase(allowingOrigins(shopOrigin+"/"), "Give a scheme and a host, and no path", allowingOrigins(shopOrigin)),
	"origins: a list and a function": corsCase(cors.Options{AllowedOrigins: []string{shopOrigin}, AllowOriginFunc: allowingByFunc.AllowOriginFunc},
		"Remove one of them.", allowingOrigins(shopOrigin), allowingByFunc),
	"origins: two wildcards": corsCase(allowingOrigins("https://*.shop.*"), "List the origins, or use AllowOriginFunc instead.",
		allowingOrigins(shopOrigin, "https://app.shop.test"), allowingByFunc),
	"origins: a wildcard within a label": corsCase(allowingOrigins("https://*shop.example"),
		`Put the wildcard before your whole domain, as in "https://*.shop.example", or use AllowOriginFunc instead.`,
		allowingOrigins("https://*.shop.example"), allowingByFunc),
	"origins: the default port": corsCase(allowingOrigins(shopOrigin+":443"), "Leave the port out.", allowingOrigins(shopOrigin)),
})
