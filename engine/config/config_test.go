package config_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"math/big"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"
	"unicode/utf16"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/config"
)

type database struct {
	Host     string
	MaxConns int
}

type settings struct {
	engine.Config
	DB       database
	Replica  *database
	Shards   []database
	Pools    map[string]database
	Port     uint16
	Ports    []int
	Ratio    float64
	Retries  *int
	Pause    *time.Duration
	Peer     netip.Addr
	Secret   netip.Addr
	Level    slog.Level
	Since    time.Time
	Seed     []byte
	HTTPURLs []string `config:"mirrors"`
	Skipped  string   `config:"-"`
	Hook     func()
	Next     *settings
}

func file(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// load takes text that starts with "{" for JSON, and variables as NAME=value.
func load(t *testing.T, target any, text string, variables ...string) error {
	t.Helper()
	for _, pair := range variables {
		name, value, _ := strings.Cut(pair, "=")
		t.Setenv("SHOP_"+name, value)
	}
	if strings.HasPrefix(text, "{") {
		return config.Load(target, file(t, "app.json", text), "SHOP")
	}
	return config.Load(target, file(t, "app.toml", text), "SHOP")
}

func equal(t *testing.T, err error, got, want any) {
	t.Helper()
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v\nwant %+v", got, err, want)
	}
}

func mentions(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

func asUTF16(text string, order binary.AppendByteOrder) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestLoad_FixturesSetEveryKeyInAnyEncoding(t *testing.T) {
	paris, _ := time.LoadLocation("Europe/Paris")
	want := engine.Config{
		ID: "shop", Name: "Café Zoë", Version: "1.10", RootDir: ".", Languages: []string{"en", "de-CH"}, DefaultRoute: "site/index",
		LogLevel: "warn", Debug: true, Strict: true, StrictLevel: 2, CaseInsensitive: true, BaseURL: "https://example.com/shop", MethodOverride: true,
		RouteParam: "r", TimeZone: paris, Layout: "wide", Heartbeat: 20 * time.Second, HoldLimit: 2 << 20, PathLimit: 4096,
		BodyLimit: 10e6, UploadLimit: 1.5e9, UploadParts: -1, HeaderTimeout: 5 * time.Second, ShutdownTimeout: 90 * time.Second,
		HeaderLimit: 64 << 10, StallTimeout: 2 * time.Minute, DrainDelay: 3 * time.Second, TrustedProxies: []string{"10.0.0.0/8"},
		AccessLog: true, CertFile: "cert.pem", KeyFile: "key.pem", H2C: true, ListenerLimit: 4, EventLimit: 100, LogMissedPaths: true,
		Aliases: map[string]string{"@uploads": "@runtime/uploads"},
		Params: map[string]any{
			"account": int64(9007199254740993), "rate": 0.25, "footer": "one\ntwo", "mail": map[string]any{"to": []any{"a@example.com"}},
		},
	}
	for field, value := range reflect.ValueOf(want).Fields() {
		if value.IsZero() && field.Name != "Logger" && field.Name != "LogHandler" && field.Name != "Server" {
			t.Errorf("add %s to the fixtures", field.Name)
		}
	}
	for _, name := range []string{"every-key.toml", "every-key.json", "every-key.yaml"} {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		plain := strings.ReplaceAll(string(data), "\r\n", "\n")
		crlf := strings.ReplaceAll(plain, "\n", "\r\n")
		for _, text := range []string{
			plain, crlf, strings.ReplaceAll(plain, "\n", "\r"), "\ufeff" + crlf, asUTF16("\ufeff"+crlf, binary.LittleEndian), asUTF16("\ufeff"+plain, binary.BigEndian), asUTF16(crlf, binary.LittleEndian),
		} {
			var got engine.Config
			err := config.Load(&got, file(t, strings.ToUpper(name), text), "")
			equal(t, err, got, want)
		}
	}
	// These files are frozen. They lack only the keys that were added later.
	want.StrictLevel = 0
	var fromYAML engine.Config
	err := config.Load(&fromYAML, "testdata/version-1/every-key.yaml", "")
	equal(t, err, fromYAML, want)
	want.Strict, want.LogMissedPaths, want.ListenerLimit, want.EventLimit = false, false, 0, 0
	for _, name := range []string{"every-key.toml", "every-key.json"} {
		var got engine.Config
		err := config.Load(&got, "testdata/version-1/"+name, "")
		equal(t, err, got, want)
	}
}

func TestLoad_ValueForms(t *testing.T) {
	for text, want := range map[string]settings{
		`BodyLimit = "512k"`:                              {Config: engine.Config{BodyLimit: 512_000}},
		`body-limit = " 10 MiB "`:                         {Config: engine.Config{BodyLimit: 10 << 20}},
		`BODY_LIMIT = "1.1gb"`:                            {Config: engine.Config{BodyLimit: 1_100_000_000}},
		`body_limit = "7 B"`:                              {Config: engine.Config{BodyLimit: 7}},
		`{"bodyLimit": 1e6}`:                              {Config: engine.Config{BodyLimit: 1e6}},
		`{"body_limit": 9007199254740993}`:                {Config: engine.Config{BodyLimit: 9007199254740993}},
		`{"body_limit": 9007199254740993.0}`:              {Config: engine.Config{BodyLimit: 9007199254740993}},
		`{"params": {"a": 9007199254740993.0, "b": 2.0}}`: {Config: engine.Config{Params: map[string]any{"a": int64(9007199254740993), "b": 2.0}}},
		`heartbeat = "1.5d 2 h"`:                          {Config: engine.Config{Heartbeat: 38 * time.Hour}},
		`heartbeat = "-1m500ms"`:                          {Config: engine.Config{Heartbeat: -60500 * time.Millisecond}},
		`debug = "Yes"`:                                   {Config: engine.Config{Debug: true}},
		`name = " a "`:                                    {Config: engine.Config{Name: " a "}},
		`{"heartbeat": 0, "replica": null}`:               {},
		`{"port": "080", "ratio": "0.5"}`:                 {Port: 80, Ratio: 0.5},
		"retries = 0\npause = '7d'":                       {Retries: new(0), Pause: new(168 * time.Hour)},
		"peer = '::1'\nlevel = 'warn'":                    {Peer: netip.IPv6Loopback(), Level: slog.LevelWarn},
		`since = 2024-02-29`:                              {Since: time.Date(2024, 2, 29, 0, 0, 0, 0, time.UTC)},
		`since = 2024-02-29T10:00:00Z`:                    {Since: time.Date(2024, 2, 29, 10, 0, 0, 0, time.UTC)},
		"seed = 'a,b'\nmirrors = ['m']":                   {Seed: []byte("a,b"), HTTPURLs: []string{"m"}},
		"[[shards]]\nhost = 'a'\n[[shards]]":              {Shards: []database{{Host: "a"}, {}}},
		`next.replica.max_conns = 2`:                      {Next: &settings{Replica: &database{MaxConns: 2}}},
		`pools.Main.host = 'a'`:                           {Pools: map[string]database{"Main": {Host: "a"}}},
	} {
		var got settings
		err := load(t, &got, text)
		equal(t, err, got, want)
	}
}

func TestErrors_NameTheFileAndTheKey(t *testing.T) {
	for text, want := range map[string]string{
		`body_limt = 1`:                     "app.toml: body_limt is not a known key.\n    Did you mean \"body_limit\"?",
		`db.user = 1`:                       "db.user is not a known key.\n    The keys here are: host, max_conns",
		`logger = {}`:                       "logger is not a known key",
		`hook = 1`:                          "hook is not a known key",
		`skipped = "a"`:                     "skipped is not a known key",
		`config.debug = true`:               "config is not a known key",
		"base_url = 'a'\nBaseURL = 'b'":     `base_url is given twice, also as "BaseURL"`,
		`{"params": {"a": 1, "a": 2}}`:      "app.json: params.a is given twice",
		`heartbeat = 30`:                    "heartbeat must be a duration with a unit",
		`heartbeat = "1 2s"`:                "must be a duration",
		`heartbeat = "1M"`:                  "must be a duration",
		`heartbeat = "999999d"`:             "out of range",
		`body_limit = "1,5MB"`:              "must be a whole number",
		`body_limit = "1.000"`:              "must be a whole number",
		`body_limit = 1.5`:                  "must be a whole number",
		`body_limit = "1.1KiB"`:             "whole number of bytes",
		`body_limit = "99999PB"`:            "out of range",
		`port = "1MB"`:                      "from 0 to 65535",
		`port = -1`:                         "0 or more",
		`version = 1.10`:                    "version must be text in quotes",
		`time_zone = "Paris"`:               "must name a time zone",
		`peer = "nowhere"`:                  `peer is not valid: ParseAddr("nowhere")`,
		`debug = [true]`:                    "must be a single value",
		`db = "a"`:                          "db must be a table",
		`languages = "en"`:                  "must be a list",
		`{"ports": [1, null]}`:              "ports[1] must not be null",
		`{"params": {"a": 1e999}}`:          "params.a is out of range",
		"id = 'a'\nname = 'é' x":            "app.toml: line 2, column 12: ",
		"id = 'a'\nid = 'b'":                "line 2, column 1: key id is already defined",
		"{\n\"é\": 1,}":                     "app.json: line 2, column 8: ",
		`body_limit = 9007199254740993.0`:   "must be a whole number",
		`{"id": "a", }`:                     "delete the comma",
		`{ // a`:                            "no comments",
		"id =\u00a0'a'":                     "no-break space",
		"id = “a”":                          "curly quote",
		"```toml":                           "Markdown fence",
		`{} {}`:                             "line 1, column 4",
		"name = 'Caf\xe9'":                  "is not UTF-8 at line 1, column 12 (byte 0xE9): save it as UTF-8",
		`{"shards": [{"max_conns": true}]}`: "shards[0].max_conns must be a whole number",
	} {
		mentions(t, load(t, new(settings), text), want)
	}
}

func TestLoad_RefusesBadFilesAndTargets(t *testing.T) {
	if err := config.Load(new(settings), "testdata/none.toml", ""); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
	mentions(t, config.Load(new(settings), file(t, "a.ini", ""), ""), ".toml or .json")
	mentions(t, config.Load(new(settings), file(t, "a.json", "null"), ""), "one object")
	mentions(t, config.Load(new(settings), file(t, "a.json", ""), ""), "line 1, column 1")
	for _, target := range []any{nil, settings{}, (*settings)(nil), new(int)} {
		mentions(t, config.Load(target, "", ""), "pointer to a struct")
	}
}

func TestErrors_ComeTogetherAndChangeNothing(t *testing.T) {
	defaults := func() settings {
		return settings{
			Config:  engine.Config{Name: "a", Languages: []string{"en"}, Params: map[string]any{"m": map[string]any{"a": 1}}},
			Replica: &database{Host: "a"}, Retries: new(1),
		}
	}
	got := defaults()
	err := load(t, &got, "name = 'b'\nlanguages = ['de']\nparams.m.a = 2\nreplica.host = 'b'\nretries = 2\nnext.port = 1\nx = 1\nport = 'x'", "NAME=c", "DEBUG=maybe")
	mentions(t, err, "x is not a known key", "port must be", "SHOP_DEBUG must be true or false")
	equal(t, nil, got, defaults())
}

func TestErrors_DoNotQuoteSecrets(t *testing.T) {
	for _, err := range []error{
		load(t, new(settings), `secret = "Q731"`),
		load(t, new(settings), `pasword = "Q731"`),
		load(t, new(settings), `secret = Q731`),
		load(t, new(settings), `secret = "\Q731"`),
		load(t, new(settings), `secret = 731e9999`),
		load(t, new(settings), `secret = 73173173173173173173173`),
		load(t, new(settings), `{"secret": Q731}`),
		load(t, new(settings), "", "PEER=Q731", "PORT=Q731", "TIME_ZONE=Q731", "HEARTBEAT=Q731", "PORTS=1,Q731", "DEBGU=Q731"),
	} {
		if err == nil {
			t.Fatal("got no error")
		}
		if text := err.Error()[strings.Index(err.Error(), ": "):]; strings.Contains(text, "Q") || strings.Contains(text, "731") {
			t.Errorf("the value shows: %v", err)
		}
	}
}

func TestLoad_MapsGrowAndSharedDefaultsStay(t *testing.T) {
	shared := map[string]any{"mail": map[string]any{"from": "a"}}
	got := engine.Config{Params: shared}
	err := load(t, &got, `{"params": {"mail": {"to": null}, "big": 123456789012345678901234567890}}`)
	huge, _ := new(big.Int).SetString("123456789012345678901234567890", 10)
	equal(t, err, got.Params, map[string]any{"mail": map[string]any{"from": "a", "to": nil}, "big": huge})
	equal(t, nil, shared, map[string]any{"mail": map[string]any{"from": "a"}})
}

func TestLoad_EmbeddedOrNestedConfig(t *testing.T) {
	app := engine.New()
	logger := fmt.Sprintf("%#v", app.Config.Logger)
	outer := struct {
		*engine.Config
		database
		Name string
	}{Config: &app.Config}
	err := load(t, &outer, "debug = true\nhost = 'h'\nname = 'outer'")
	equal(t, err, []any{app.Config.Debug, outer.Host, outer.Name, app.Config.Name, app.Config.Layout}, []any{true, "h", "outer", "", "main"})
	equal(t, nil, fmt.Sprintf("%#v", app.Config.Logger), logger)

	var nested struct {
		engine.Config `config:"web"`
		Admin         engine.Config
	}
	err = load(t, &nested, "web.id = 'a'\nadmin.id = 'b'")
	equal(t, err, nested.ID+nested.Admin.ID, "ab")
	mentions(t, load(t, new(struct{ ID, Id string }), "id = 'a'"), "names 2 fields")
}

func TestEnvironment_OverridesTheFile(t *testing.T) {
	var got settings
	err := load(t, &got, "id = 'a'\nname = 'a'\naliases.'@up' = 'a'\nparams = {pageSize = 1, mail = {to = 'a'}}",
		"ID=b", "NAME= ", "BODYLIMIT=1k", "DB_MAX_CONNS=3", "REPLICA_HOST=r", "PORTS=1, 2,", "POOLS_EU_WEST_MAX_CONNS=4",
		"ALIASES_UP=b", "PARAMS_PAGE_SIZE=2", "PARAMS_MAIL_TO=b", "PARAMS_NEW_ONE=007", "SKIPPED=a")
	equal(t, err, got, settings{
		Config: engine.Config{
			ID: "b", Name: "a", BodyLimit: 1000, Aliases: map[string]string{"@up": "b"},
			Params: map[string]any{"pageSize": int64(2), "mail": map[string]any{"to": "b"}, "new_one": "007"},
		},
		DB: database{MaxConns: 3}, Replica: &database{Host: "r"}, Ports: []int{1, 2}, Pools: map[string]database{"eu_west": {MaxConns: 4}},
	})
}

func TestEnvironment_NoPrefixReadsNothing(t *testing.T) {
	t.Setenv("NAME", "a")
	t.Setenv("_NAME", "a")
	var got engine.Config
	err := config.Load(&got, "", "")
	equal(t, err, got.Name, "")
}

func TestEnvironment_OnlyTyposAreErrors(t *testing.T) {
	var got struct {
		engine.Config
		DB                     database
		ServerHost, ServerPort string
		Sort                   string
	}
	err := load(t, &got, "", "SERVICE_HOST=a", "SERVICE_PORT=80", "SERVICE_PORT_HTTP=80", "PORT=tcp://a:80", "PORT_80_TCP_ADDR=a", "DB_PORT=1", "IP=a", "COMMIT=a")
	equal(t, err, got.Config, engine.Config{})
	mentions(t, load(t, &got, "", "DEBGU=1", "BODY_LIMT=1", "DB_MAX_CONN=1"), "mean SHOP_DEBUG?", "mean SHOP_BODY_LIMIT?", "mean SHOP_DB_MAX_CONNS?")
}

func TestEnvironment_AmbiguousNamesAreErrors(t *testing.T) {
	var got struct {
		DB              database
		DBHost, BaseURL string
	}
	mentions(t, load(t, &got, "", "DB_HOST=a", "BASE_URL=a", "BASEURL=b"), "may mean db.host or db_host", "SHOP_BASE_URL is given twice, also as SHOP_BASEURL")
}

func TestImports_EngineLinksNoParser(t *testing.T) {
	out, err := exec.Command("go", "list", "-deps", "..").Output()
	if err != nil || strings.Contains(string(out), "toml") || strings.Contains(string(out), "yaml") {
		t.Errorf("%v\n%s", err, out)
	}
}
