package engine_test

import (
	"encoding/xml"
	"net/http"
	"strings"
	"testing"

	"github.com/flight/flight/engine"
)

func handling(handler engine.Handler) *engine.Engine {
	app := newApp()
	app.Route("/", handler)
	return app
}

func TestXML_HasOneRoot(t *testing.T) {
	const line = `<orderLine item="&lt;"><count>2</count></orderLine>`
	for want, value := range map[string]any{
		line: &orderLine{"<", 2}, "<items>" + line + "</items>": []orderLine{{"<", 2}}, "<item></item>": nil, "<items></items>": []int(nil),
		"<item><A>1</A></item>": struct{ A int }{1}, `<entries><entry key="a b"><item>1</item></entry></entries>`: map[string]any{"a b": 1},
	} {
		ask(t, handling(func(c *engine.Context) error { return c.XML(201, value) }), "GET /").
			is(201, xml.Header+want).header("Content-Type", "application/xml; charset=utf-8")
	}
}

func TestJSONP_TakesOnlyPlainName(t *testing.T) {
	app := handling(func(c *engine.Context) error { return c.JSONP(200, c.Query("f"), "<\u2028") })
	ask(t, app, "GET /?f=app.done").is(200, `/**/app.done("\u003c\u2028");`).header("Content-Type", "text/javascript; charset=utf-8")
	ask(t, app, "GET /").is(200, `"\u003c\u2028"`).header("Content-Type", asJSON)
	ask(t, app, "GET /?f=alert(1)").status(400)
}

func TestRedirect_IsEscaped(t *testing.T) {
	ask(t, handling(func(c *engine.Context) error { return c.Redirect("/é\r\n") }), "POST /").status(303).header("Location", "/%C3%A9%0D%0A")
}

func TestCookie_SafeDefaults(t *testing.T) {
	app := handling(func(c *engine.Context) error {
		return c.SetCookie(&http.Cookie{Name: "b", Value: c.Cookie("a") + c.Query("v"), Partitioned: c.Query("p") != ""})
	})
	ask(t, app, "GET /", "Cookie", "a=1").header("Set-Cookie", "b=1; Path=/; SameSite=Lax")
	ask(t, app, "GET https://example.test/?p=1").header("Set-Cookie", "b=; Path=/; Secure; SameSite=Lax; Partitioned")
	ask(t, app, "GET /?v=%C3%A9").status(500).header("Set-Cookie", "")
}

func TestAccepts_WeighsOffers(t *testing.T) {
	app := handling(func(c *engine.Context) error {
		return c.Text(200, c.Accepts("unheard-of", "json", "html", "css", "image/png"))
	})
	for accept, want := range map[string]string{
		"": "json", "*/*": "json", "application/json;q=0.5, TEXT/HTML": "html", "application/json;q=0, */*;q=0.1": "html",
		"image/*": "image/png", "text/css": "css", "text/csv": "",
	} {
		ask(t, app, "GET /", "Accept", accept).is(200, want).header("Vary", "Accept")
	}
}

func TestDownload_ServesRangesUnderAnyName(t *testing.T) {
	app := handling(func(c *engine.Context) error { return c.Download("../Zoë 1.pdf", strings.NewReader("abcdef")) })
	ask(t, app, "GET /").is(200, "abcdef").header("Content-Type", "application/pdf").
		header("Content-Disposition", `attachment; filename="Zo_ 1.pdf"; filename*=UTF-8''Zo%C3%AB%201.pdf`)
	ask(t, app, "GET /", "Range", "bytes=1-2").is(206, "bc").header("Content-Range", "bytes 1-2/6")
	ask(t, app, "GET /", "Range", "bytes=9-").status(416)
	ask(t, app, "HEAD /").is(200, "").header("Content-Length", "6")
}
