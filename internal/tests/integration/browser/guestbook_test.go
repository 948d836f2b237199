package browser

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
)

const markup = `<b>Markup</b> stays text: <script>alert(1)</script>`

func TestGuestbook_GuestbookInMemory(t *testing.T) {
	chromium := findChromium(t)
	url := startExample(t, buildExample(t, "guestbook"), nil)
	browser := startBrowser(t, chromium)
	reader, writer := openTab(t, browser, url), openTab(t, browser, url)
	reader.expect(text("#status"), "Live")

	// The refused form keeps its message, so only the name is typed the second time.
	writer.sign("", markup, "", 422)
	writer.expect(text("#name-error"), "The name is required.")
	writer.expect(`document.querySelector("#message").value`, markup)
	writer.sign("<i>Second tab</i>", "", "", 200)
	for _, each := range []tab{writer, reader} {
		each.expect(text("#entries .message"), markup)
		each.expect(text("#entries .name"), "<i>Second tab</i>")
		each.expect(count("#entries :is(b, i, script)"), "0")
	}

	writer.sign("Browser test", "Hills at dusk, drawn one pixel at a time.", upload(t, []byte("no image")), 422)
	writer.expect(text("#picture-error"), "The picture must be a PNG, JPEG or GIF image.")
	writer.sign("", "", upload(t, hills(t)), 200)
	for _, each := range []tab{writer, reader} {
		each.expect(`document.querySelector("#entries img").naturalWidth`, "1200")
		each.expect(count("#entries li"), "2")
	}
	reader.expect(count("#entries .new"), "2") // they came by the feed

	writer.sign("", "What was typed is still here.", "", 422)
	writer.expect(text("#status"), "Live")
	writer.expect(count("#entries .member:not([hidden])"), "0")
	writer.photographAll("guestbook")
}

// photographAll also checks that the page fits a phone.
func (b tab) photographAll(name string) {
	b.t.Helper()
	b.front()
	b.photograph(name, "light")
	b.photograph(name+"-dark", "dark")
	must(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(360, 740)))
	b.expect(`document.documentElement.scrollWidth <= 360`, "true")
	b.photograph(name+"-narrow", "light")
	must(b.t, chromedp.Do(b.ctx, chromedp.EmulateViewport(1200, 860)))
}

func count(selector string) string { return `document.querySelectorAll("` + selector + `").length` }

func text(selector string) string { return `document.querySelector("` + selector + `").textContent` }

// sign adds to what the form holds, sends it, and waits for the next page.
func (b tab) sign(name, message, picture string, status int64) {
	b.t.Helper()
	b.fill("#name", name)
	b.fill("#message", message)
	if picture != "" {
		must(b.t, chromedp.Do(b.ctx, chromedp.SetUploadFiles(chromedp.CSS("#picture"), []string{picture})))
	}
	b.click("main button", status)
}

func (b tab) fill(selector, keys string) {
	b.t.Helper()
	b.front()
	if keys != "" {
		must(b.t, chromedp.Do(b.ctx, chromedp.SendKeys(chromedp.CSS(selector), keys)))
	}
}

// click waits for the next page.
func (b tab) click(selector string, status int64) {
	b.t.Helper()
	b.front()
	response, err := chromedp.RunResponse(b.ctx, chromedp.Click(chromedp.CSS(selector)))
	must(b.t, err)
	if response.Status != status {
		b.t.Fatalf("%s: got %d, want %d", selector, response.Status, status)
	}
}

func upload(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "hills.png")
	must(t, os.WriteFile(path, content, 0o600))
	return path
}

func hills(t *testing.T) []byte {
	t.Helper()
	picture := image.NewRGBA(image.Rect(0, 0, 1200, 520))
	for y := range 520 {
		for x := range 1200 {
			shade := color.RGBA{250, uint8(226 - y/5), uint8(180 - y/5), 255}
			for i, hill := range []color.RGBA{{122, 160, 140, 255}, {62, 124, 108, 255}, {26, 80, 72, 255}} {
				if float64(y) > float64(260+80*i)+40*math.Sin(float64(x+500*i)/float64(130+45*i)) {
					shade = hill
				}
			}
			picture.SetRGBA(x, y, shade)
		}
	}
	var out bytes.Buffer
	must(t, png.Encode(&out, picture))
	return out.Bytes()
}
