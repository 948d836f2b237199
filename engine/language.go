package engine

import (
	"slices"
	"strings"

	"golang.org/x/text/language"

	"github.com/flight/flight/internal/diag"
)

// Language gives the request's language among Config.Languages: the one that [Context.SetLanguage]
// has set, else that of a route parameter named lang or language, else the best for Accept-Language,
// else the first. Without any, it is "en".
func (c *Context) Language() string {
	known := c.program.config.Languages
	if chosen := c.state.language.Load(); chosen != nil {
		return *chosen
	}
	if len(known) == 0 {
		return "en"
	}
	for _, name := range []string{"lang", "language"} {
		if i := indexOfTag(known, c.Param(name)); i >= 0 {
			return known[i]
		}
	}
	vary(c.Header(), "Accept-Language")
	const longest = 500 // what a browser sends is far shorter
	accepted := c.request.Header.Get("Accept-Language")
	wanted, _, _ := language.ParseAcceptLanguage(accepted[:min(len(accepted), longest)]) // a broken header asks for nothing
	if _, i, confidence := c.program.languages.Match(wanted...); confidence != language.No {
		return known[i]
	}
	return known[0]
}

// SetLanguage decides the language for the rest of the request, as from a cookie. It reports false,
// and changes nothing, for one that is not in Config.Languages.
func (c *Context) SetLanguage(tag string) bool {
	known := c.program.config.Languages
	i := indexOfTag(known, tag)
	if i >= 0 {
		c.use().language.Store(&known[i])
	}
	return i >= 0
}

func (c *compiler) planLanguages() {
	var tags []language.Tag
	for _, text := range c.config.Languages {
		tag, err := language.Parse(text)
		if tags = append(tags, tag); err != nil {
			c.report(c.engine.source, "", diag.Errorf("Config.Languages has %q.", text).Fix(`Use tags such as "en" or "pt-BR".`))
		}
	}
	if tags != nil {
		c.languages = language.NewMatcher(tags)
	}
}

func indexOfTag(known []string, tag string) int {
	return slices.IndexFunc(known, func(other string) bool { return strings.EqualFold(other, tag) })
}
