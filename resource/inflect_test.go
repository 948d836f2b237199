package resource_test

import (
	"testing"

	"github.com/flight/flight/resource"
)

func TestNames_DashedAndUnderscored(t *testing.T) {
	for name, want := range map[string][2]string{
		"Index": {"index", "index"}, "ShowHTMLItems": {"show-html-items", "show_html_items"},
		"ListIDs": {"list-ids", "list_ids"}, "Top10Posts": {"top10-posts", "top10_posts"}, "": {"", ""},
	} {
		if got := [2]string{resource.Dashed(name), resource.Underscored(name)}; got != want {
			t.Errorf("%q yields %q, want %q", name, got, want)
		}
	}
}

func TestParentParam_Singular(t *testing.T) {
	for collection, want := range map[string]string{
		"users": "user", "line-items": "line_item", "categories": "category", "people": "person", "boxes": "box",
		"addresses": "address", "statuses": "status", "status": "status", "movies": "movie", "news": "news",
		"branches": "branch", "courses": "course", "salesPeople": "sales_person", "s": "s",
	} {
		if got := resource.ParentParam(collection, "id"); got != want+"_id" {
			t.Errorf("%q yields %q, want %s_id", collection, got, want)
		}
	}
}
