package engine

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/flight/flight/internal/common/diag"
)

// Path expands a file path that starts with an alias of Config.Aliases, such as "@runtime/cache". Two
// aliases are built in: "@app" is Config.RootDir, and "@runtime" is "@app/runtime". Any other relative path
// is taken relative to RootDir. It is an error if the part after an alias leads out of the alias's
// directory.
//
// With RootDir "/srv/shop", and "@uploads" set to "@runtime/uploads", "views" is "/srv/shop/views", and
// "@uploads/a.png" is "/srv/shop/runtime/uploads/a.png". An unknown alias is an error. An alias may also stand for a
// URL, or replace "@runtime". No folder is created.
func (e *Engine) Path(path string) (string, error) {
	if v := e.built.Load(); v != nil {
		return v.config.expandPath(path, nil)
	}
	return e.Config.expandPath(path, nil)
}

// expandPath implements [Engine.Path]. An alias may refer to another, so within lists the aliases that are
// being expanded, to detect a cycle.
func (c Config) expandPath(path string, within []string) (string, error) {
	if !strings.HasPrefix(path, "@") {
		if filepath.IsAbs(path) || strings.Contains(path, "://") {
			return path, nil
		}
		return filepath.Abs(filepath.Join(c.RootDir, path))
	}
	alias, rest, _ := strings.Cut(path, "/")
	aliases := c.pathAliases()
	_, known := aliases[alias]
	switch {
	case !known:
		return "", fmt.Errorf("there is no path alias %q. %s", alias, diag.Suggest(alias, slices.Collect(maps.Keys(aliases)), "Add it to Config.Aliases."))
	case slices.Contains(within, alias):
		return "", fmt.Errorf("the path alias %q is made of itself", alias)
	case rest != "" && !filepath.IsLocal(rest):
		return "", fmt.Errorf("the path %q leads out of %s", path, alias)
	}
	start, err := c.expandPath(aliases[alias], append(within, alias))
	if err != nil || rest == "" {
		return start, err
	}
	if strings.Contains(start, "://") {
		return strings.TrimSuffix(start, "/") + "/" + rest, nil
	}
	return filepath.Join(start, rest), nil
}

func (c Config) pathAliases() map[string]string {
	aliases := map[string]string{"@app": ".", "@runtime": "@app/runtime"}
	for name, path := range c.Aliases {
		aliases["@"+strings.TrimPrefix(name, "@")] = path
	}
	return aliases
}
