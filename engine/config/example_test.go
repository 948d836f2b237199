package config_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/flight/flight/engine"
	"github.com/flight/flight/engine/config"
)

func ExampleLoad() {
	app := engine.New()
	err := config.Load(&app.Config, "testdata/every-key.toml", "")
	fmt.Println(app.Config.Name, app.Config.BodyLimit, app.Config.ShutdownTimeout, err)
	// Output: Café Zoë 10000000 1m30s <nil>
}

func ExampleLoad_ownStruct() {
	os.Setenv("SHOP_DATABASE_MAX_CONNS", "20")
	defer os.Unsetenv("SHOP_DATABASE_MAX_CONNS")

	var settings struct {
		engine.Config
		Database struct{ MaxConns int }
	}
	err := config.Load(&settings, "testdata/every-key.json", "SHOP")
	fmt.Println(settings.ID, settings.Database.MaxConns, err)
	// Output: shop 20 <nil>
}

func ExampleLoad_optionalFile() {
	app := engine.New()
	err := config.Load(&app.Config, "local.toml", "SHOP")
	if errors.Is(err, fs.ErrNotExist) {
		err = config.Load(&app.Config, "", "SHOP")
	}
	fmt.Println(err)
	// Output: <nil>
}
