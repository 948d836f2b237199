package main

import (
	"errors"
	"io/fs"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/config"
)

// Settings are the engine's and the application's own, so that one file holds both.
type Settings struct {
	flight.Config
	// Token is the secret that clients present.
	Token string
	// Origins are the web origins that may call the API.
	Origins []string
}

func defaultSettings() Settings {
	settings := Settings{Config: flight.New().Config, Origins: []string{"http://localhost:5173"}}
	settings.Name, settings.BodyLimit, settings.StrictLevel = "Notes", 64<<10, 2
	return settings
}

// loadSettings lays api.toml, if the working directory has one, and then the environment over the defaults.
func loadSettings() (Settings, error) {
	settings := defaultSettings()
	err := config.Load(&settings, "api.toml", "API")
	if errors.Is(err, fs.ErrNotExist) {
		err = config.Load(&settings, "", "API")
	}
	return settings, err
}

// showSettings is a command: its argument is injected, and its result is printed as JSON. It keeps the token to itself.
func showSettings(s Settings) map[string]any {
	return map[string]any{"name": s.Name, "version": s.Version, "origins": s.Origins, "body_limit": s.BodyLimit, "has_token": s.Token != ""}
}
