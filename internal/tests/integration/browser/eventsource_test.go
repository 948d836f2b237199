package browser

import (
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/flight/flight/internal/tests/integration/hub/cuttest"
)

func TestEventSource_CutAtEveryByte(t *testing.T) {
	browser := startBrowser(t, findChromium(t))
	for name, scenario := range cuttest.Scenarios() {
		t.Run(name, func(t *testing.T) {
			server := cuttest.NewServer(t, scenario)
			page := openTab(t, browser, server.URL)
			report, err := chromedp.Run(page.ctx, chromedp.Evaluate[string](server.Expression(), chromedp.EvalAwaitPromise))
			must(t, err)
			for _, fault := range server.Faults([]byte(report)) {
				t.Error(fault)
			}
		})
	}
}
