package declare_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/flight/flight/container"
	"github.com/flight/flight/internal/common/diag"
	"github.com/flight/flight/internal/inspect/catalog"
	"github.com/flight/flight/internal/startup/declare"
	"github.com/flight/flight/resource"
)

func given[T any](value T) *declare.Given[T] { return &declare.Given[T]{Value: value} }

// withField returns settings in which only one field is set: to a new pointer, or to a slice of one item.
func withField(t *testing.T, field reflect.StructField) declare.Settings {
	var set declare.Settings
	switch value := reflect.ValueOf(&set).Elem().FieldByIndex(field.Index); value.Kind() {
	case reflect.Pointer:
		value.Set(reflect.New(field.Type.Elem()))
	case reflect.Slice:
		value.Set(reflect.MakeSlice(field.Type, 1, 1))
	default:
		t.Fatalf("Settings.%s must be a pointer or a slice, so that it can be unset", field.Name)
	}
	return set
}

// This test finds the fields by reflection, so it also covers an option that is added later.
func TestInside_KeepsEveryField(t *testing.T) {
	for field := range reflect.TypeFor[declare.Settings]().Fields() {
		t.Run(field.Name, func(t *testing.T) {
			of := func(set declare.Settings) reflect.Value { return reflect.ValueOf(set).FieldByIndex(field.Index) }
			outer, inner, none := withField(t, field), withField(t, field), declare.Settings{}
			if of(none.Inside(inner)).IsNil() {
				t.Error("the inner value is lost: add the field to Settings.Inside")
			}
			if of(outer.Inside(none)).IsNil() {
				t.Error("the outer value is not inherited")
			}
			both := of(outer.Inside(inner))
			if both.Kind() == reflect.Pointer && !both.Equal(of(inner)) {
				t.Error("the inner value does not win, though it is set to zero")
			}
			if both.Kind() == reflect.Slice && both.Len() != 2 {
				t.Errorf("got %d items, want 2", both.Len())
			}
		})
	}
}

func TestInside_SiblingsDoNotShareLists(t *testing.T) {
	outer := declare.Settings{Tags: append(make([]string, 0, 4), "outer")}
	first := outer.Inside(declare.Settings{Tags: []string{"first"}})
	outer.Inside(declare.Settings{Tags: []string{"second"}})
	if want := []string{"outer", "first"}; !slices.Equal(first.Tags, want) {
		t.Errorf("got %q, want %q", first.Tags, want)
	}
}

func TestInside_PublicCancelsOnlyOuterGuards(t *testing.T) {
	type guards = []*declare.Given[[]container.Ref]
	user, admin, public := given([]container.Ref{}), given([]container.Ref{}), given(true)
	for _, c := range []struct {
		name         string
		outer, inner declare.Settings
		want         guards
	}{
		{"both require", declare.Settings{Required: guards{user}}, declare.Settings{Required: guards{admin}}, guards{user, admin}},
		{"inner is public", declare.Settings{Required: guards{user}}, declare.Settings{Public: public}, nil},
		{"outer is public", declare.Settings{Public: public}, declare.Settings{Required: guards{admin}}, guards{admin}},
		{"inner is public and requires", declare.Settings{Required: guards{user}}, declare.Settings{Public: public, Required: guards{admin}}, guards{admin}},
	} {
		if got := c.outer.Inside(c.inner).Required; !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestInside_InnerReplyBodyReplacesOuter(t *testing.T) {
	text, number := catalog.Body{Type: reflect.TypeFor[string]()}, catalog.Body{Type: reflect.TypeFor[int]()}
	outer := declare.Settings{Replies: []catalog.Reply{{Status: 404, Body: text}, {Status: 409, Body: text}}}
	inner := declare.Settings{Replies: []catalog.Reply{{Status: 404, Body: number}, {Status: 409}}}
	want := []catalog.Reply{
		{Status: 404, IsInherited: true},
		{Status: 409, IsInherited: true, Body: text},
		{Status: 404, Body: number},
		{Status: 409},
	}
	if got := outer.Inside(inner).Replies; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if first := outer.Replies[0]; first.IsInherited || first.Body != text {
		t.Errorf("the outer settings were changed: %+v", first)
	}
}

func TestGuards_KeepsOnlyWhatFollowsActions(t *testing.T) {
	var got []string
	for field := range reflect.TypeFor[declare.Settings]().Fields() {
		if !reflect.ValueOf(withField(t, field).Guards()).IsZero() {
			got = append(got, field.Name)
		}
	}
	slices.Sort(got)
	if want := []string{"AfterAction", "BeforeAction", "Middleware", "PathTypes", "Public", "Required"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// nest makes each group the parent of the next, and returns the last.
func nest(groups ...*declare.Group) *declare.Group {
	for i, group := range groups[1:] {
		group.Parent = groups[i]
	}
	return groups[len(groups)-1]
}

func TestGroup_Path(t *testing.T) {
	for _, c := range []struct{ outer, inner, want string }{
		{"", "", ""},
		{"/api", "/v1", "/api/v1"},
		{"/api/", "/v1", "/api/v1"},
		{"/api/", "", "/api/"},
		{"", "/@lang", "/@lang"},
	} {
		group := nest(&declare.Group{}, &declare.Group{Prefix: c.outer}, &declare.Group{Prefix: c.inner})
		if got := group.Path(); got != c.want {
			t.Errorf("%q and %q: got %q, want %q", c.outer, c.inner, got, c.want)
		}
	}
}

func TestGroup_OutermostComesFirst(t *testing.T) {
	groups := []*declare.Group{{}, {Module: "forum", AliasPrefix: "f:"}, {}, {Module: "admin", AliasPrefix: "a."}}
	inner := nest(groups...)
	if got := inner.Lineage(); !slices.Equal(got, groups) {
		t.Errorf("Lineage is %v, want %v", got, groups)
	}
	if got := inner.Namespace(); got != "forum/admin/" {
		t.Errorf("Namespace is %q", got)
	}
	if got := inner.Qualify("home"); got != "f:a.home" {
		t.Errorf("Qualify returns %q", got)
	}
}

func TestGroup_InheritsAllButRootMiddleware(t *testing.T) {
	middleware := declare.Receivers(diag.Source{}, "root", "outer", "inner")
	root := &declare.Group{Settings: declare.Settings{Middleware: middleware[:1], BodyLimit: given[int64](1), Host: given("root")}}
	got := nest(root,
		&declare.Group{Settings: declare.Settings{Middleware: middleware[1:2], Host: given("outer")}},
		&declare.Group{Settings: declare.Settings{Middleware: middleware[2:]}},
	).Inherited()
	if !slices.Equal(got.Middleware, middleware[1:]) || declare.ValueOf(got.BodyLimit) != 1 || declare.ValueOf(got.Host) != "outer" {
		t.Errorf("got %+v", got)
	}
	if len(root.Settings.Middleware) != 1 {
		t.Error("the root has lost its own middleware")
	}
}

// nestedIn declares the resource parent at a path under root, and returns a resource /comments that is nested in it.
func nestedIn(root *declare.Group, path string, parent *declare.Resource) *declare.Resource {
	parent.Group = &declare.Group{Parent: root, Prefix: path}
	return &declare.Resource{Group: &declare.Group{Parent: parent.Group, Prefix: "/comments", NestedIn: parent}}
}

func TestResource_NestedPathAndAlias(t *testing.T) {
	slug := resource.Options{Param: "slug"}
	for _, c := range []struct {
		prefix      string
		parent      declare.Resource
		path, alias string
	}{
		{"/posts", declare.Resource{}, "/posts/@post_id/comments", "posts.comments.show"},
		{"/posts/@lang", declare.Resource{}, "/posts/@lang/@post_id/comments", "posts.comments.show"},
		{"/posts", declare.Resource{AliasBase: "blog"}, "/posts/@post_id/comments", "blog.comments.show"},
		{"/posts", declare.Resource{Options: slug}, "/posts/@post_slug/comments", "posts.comments.show"},
		{"/posts", declare.Resource{Options: slug, SharedParam: "slug"}, "/posts/@slug/comments", "posts.comments.show"},
		{"/", declare.Resource{}, "/@parent_id/comments", "comments.show"},
	} {
		nested := nestedIn(&declare.Group{}, c.prefix, &c.parent)
		if path, alias := nested.Group.Path(), nested.Alias("show"); path != c.path || alias != c.alias {
			t.Errorf("got %s and %s, want %s and %s", path, alias, c.path, c.alias)
		}
	}
}

func TestResource_NestedConstraintsFollowTheMember(t *testing.T) {
	where := func(name string) []*declare.Param { return []*declare.Param{{Call: "Where", Name: name, Value: `\d+`}} }
	for _, c := range []struct {
		name, sharedParam  string
		onRoot, onResource []*declare.Param
		want               []string
	}{
		{name: "the resource's moves", onResource: where("id"), want: []string{"post_id"}},
		{name: "an outer group's applies to both", onRoot: where("id"), want: []string{"post_id", "id"}},
		{name: "another parameter's stays", onResource: where("lang"), want: []string{"lang"}},
		{name: "a shared parameter's stays", sharedParam: "id", onResource: where("id"), want: []string{"id"}},
	} {
		parent := &declare.Resource{SharedParam: c.sharedParam}
		nested := nestedIn(&declare.Group{Settings: declare.Settings{Constraints: c.onRoot}}, "/posts", parent)
		parent.Group.Settings.Constraints = c.onResource
		original := slices.Concat(c.onRoot, c.onResource)[0]
		var got []string
		for _, constraint := range nested.Group.Inherited().Constraints {
			got = append(got, constraint.Name)
			if constraint.Key() != original.Key() {
				t.Errorf("%s: the copy %+v has another key than %+v", c.name, constraint, original)
			}
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
	}
}
