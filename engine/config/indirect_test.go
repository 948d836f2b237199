package config_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"
	"testing"

	"github.com/flight/flight/engine/config"
)

type account struct {
	User, Password string
	Weight         int
}

type vault struct {
	StrictLevel  int
	Password     string
	SigningKey   []byte
	Log          string
	Auth         bool
	Port         int
	Key, KeyFile string
	Hosts        []string
	Accounts     []account
	Grid         [][]int
	Regions      map[string]account
	Labels       map[string]string
	Extra        any
}

// warnings returns the buffer that takes the default logger's lines.
func warnings(t *testing.T) *bytes.Buffer {
	var lines bytes.Buffer
	before := slog.Default()
	slog.SetDefault(slog.New(slog.NewTextHandler(&lines, nil)))
	t.Cleanup(func() { slog.SetDefault(before) })
	return &lines
}

func TestSecretFile_LosesOnlyWhatAnEditorAdds(t *testing.T) {
	for text, want := range map[string]string{
		"a": "a", "a\n": "a", "a\r\n": "a", "\ufeffa\n\n": "a", asUTF16("\ufeffa\r\n", binary.LittleEndian): "a",
		` "a\n" #$B ` + "\n": ` "a\n" #$B `, "one\ntwo\n": "one\ntwo\n", "\n": "default", "": "default",
	} {
		got := vault{Password: "default"}
		err := load(t, &got, "", "PASSWORD_FILE="+file(t, "secret", text))
		equal(t, err, got.Password, want)
	}
	var got vault
	err := load(t, &got, "", "PASSWORD_FILE=", "SIGNING_KEY_FILE="+file(t, "secret", "\xff\xfe\x00\x01\n"))
	equal(t, err, got, vault{SigningKey: []byte("\xff\xfe\x00\x01\n")})
}

func TestSecretFile_ReachesMapsAndLists(t *testing.T) {
	name := file(t, "secret", "80\n")
	var got vault
	err := load(t, &got, `{"accounts": [{"user": "a", "password": "old"}]}`,
		"PORT_FILE="+name, "HOSTS_FILE="+name, "HOSTS_1=b", "ACCOUNTS_0_PASSWORD_FILE="+name, "REGIONS_EU_PASSWORD_FILE="+name)
	equal(t, err, got, vault{
		Port: 80, Hosts: []string{"80", "b"}, Accounts: []account{{User: "a", Password: "80"}}, Regions: map[string]account{"eu": {Password: "80"}},
	})
}

func TestSecretFile_KeyNamedFileComesFirst(t *testing.T) {
	name := file(t, "secret", "a")
	got := vault{Labels: map[string]string{"token": "old"}}
	err := load(t, &got, "", "KEY_FILE="+name, "LABELS_TOKEN_FILE="+name)
	equal(t, err, got, vault{KeyFile: name, Labels: map[string]string{"token": "old", "token_file": name}})
}

func TestSecretFile_Precedence(t *testing.T) {
	plain, fromFile := "SHOP_PASSWORD=plain", "SHOP_PASSWORD_FILE='"+file(t, "secret", "file")+"'"
	for _, c := range []struct {
		environment, dotenv []string
		want                string
		warns               bool
	}{
		{nil, []string{fromFile}, "file", false},
		{nil, []string{fromFile, plain}, "plain", true},
		{[]string{fromFile, plain}, nil, "plain", true},
		{[]string{fromFile}, []string{plain}, "file", false},
		{[]string{plain}, []string{fromFile}, "plain", false},
		{[]string{fromFile}, []string{"SHOP_PASSWORD_FILE=none"}, "file", false},
	} {
		t.Run("", func(t *testing.T) {
			log := warnings(t)
			for _, pair := range c.environment {
				name, value, _ := strings.Cut(pair, "=")
				t.Setenv(name, value)
			}
			var got vault
			err := config.Load(&got, file(t, ".env", strings.Join(c.dotenv, "\n")), "SHOP")
			equal(t, err, []any{got.Password, log.Len() > 0}, []any{c.want, c.warns})
		})
	}
}

func TestIndirect_UnusableVariableIsAWarning(t *testing.T) {
	junk := file(t, "junk", "Q731")
	for variable, want := range map[string]string{
		"LOG_FILE=" + junk:             "replaces only a secret",
		"AUTH_FILE=" + junk:            "not a valid bool",
		"PORT_FILE=Q731":               "cannot be read",
		"PORT_FILE=" + t.TempDir():     "not a regular file",
		"PASSWORD_FILE=Q731":           "cannot be read",
		"HOSTS_12=Q731":                "hosts has no item 0",
		"ACCOUNTS_999999999999_USER=a": "accounts has no item 0",
		"ACCOUNTS_0_WEIGHT=Q731":       "not a valid int",
		"ACCOUNTS_0_USR=Q731":          "no single key",
	} {
		t.Run("", func(t *testing.T) {
			log := warnings(t)
			got := vault{Log: "info", Password: "default"}
			err := load(t, &got, "", variable)
			equal(t, err, got, vault{Log: "info", Password: "default"})
			mentions(t, errors.New(log.String()), "WARN", want)
			err = load(t, &got, "strict_level = 2")
			mentions(t, err, want)
			if strings.Contains(fmt.Sprint(log, err), "Q731") {
				t.Errorf("the value shows: %v, %v", log, err)
			}
		})
	}
}

func TestIndirect_EmptySecretIsAMistake(t *testing.T) {
	var got vault
	err := load(t, &got, "", "PASSWORD_FILE=Q731", "ACCOUNTS_3_PASSWORD=Q731", "HOSTS_0=a")
	mentions(t, err, "SHOP_PASSWORD_FILE leaves password empty", "leaves accounts[3].password empty")
	equal(t, nil, got, vault{})
	if errors.Is(err, fs.ErrNotExist) || strings.Contains(fmt.Sprint(err), "Q731") {
		t.Errorf("it shows the value, or passes for a missing configuration: %v", err)
	}
}

func TestListItem_SetsAndAppends(t *testing.T) {
	shared := []account{{User: "a"}, {User: "spare"}}
	got := vault{Accounts: shared[:1], Extra: []any{int64(1)}}
	err := load(t, &got, "", "ACCOUNTS_0_WEIGHT=2", "ACCOUNTS_1_USER=b", "HOSTS=a,b", "HOSTS_1=c,d", "GRID_0=1,2", "GRID_0_1=3", "EXTRA_0=4")
	equal(t, err, got, vault{
		Accounts: []account{{User: "a", Weight: 2}, {User: "b"}}, Hosts: []string{"a", "c,d"}, Grid: [][]int{{1, 3}}, Extra: []any{int64(4)},
	})
	equal(t, nil, shared, []account{{User: "a"}, {User: "spare"}})
}

func TestListItem_RealVariablesWin(t *testing.T) {
	t.Setenv("SHOP_HOSTS", "real")
	t.Setenv("SHOP_ACCOUNTS_1_USER", "real")
	var got vault
	err := config.Load(&got, file(t, ".env", "SHOP_HOSTS_0=a\nSHOP_ACCOUNTS_1_USER=b\nSHOP_ACCOUNTS_0_USER=c"), "SHOP")
	equal(t, err, got, vault{Hosts: []string{"real"}, Accounts: []account{{User: "c"}, {User: "real"}}})
}

func TestMapEntry_MistakeLeavesTheMapUnchanged(t *testing.T) {
	got := vault{Labels: map[string]string{"a": "old"}}
	err := load(t, &got, "labels.b = 'new'", "LABELS_A=new", "PORT=none")
	mentions(t, err, "SHOP_PORT")
	equal(t, nil, got, vault{Labels: map[string]string{"a": "old"}})
}
