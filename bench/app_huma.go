package main

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humagin"
)

type humaID struct {
	ID int `path:"id"`
}

type humaPage struct {
	Page  int `query:"page" required:"true" minimum:"1" maximum:"1000"`
	Limit int `query:"limit" required:"true" minimum:"1" maximum:"100"`
}

type humaDraft struct {
	Body struct {
		Title string   `json:"title" minLength:"1" maxLength:"200"`
		Stars int      `json:"stars" minimum:"1" maximum:"5"`
		Tags  []string `json:"tags" required:"false" maxItems:"10"`
	}
}

type humaReply[T any] struct{ Body T }

// humaApplication runs on gin, which takes the same tables as chi and routes them several times as fast.
// Recovery, CORS and the log are then the gin contender's, so the two differ by huma alone.
func humaApplication(w wiring) http.Handler {
	app, handlers := ginService(w.logger), humaHandlers{&w}
	api := humagin.New(app, humaConfig())
	guarded := func(method, path string, status int) huma.Operation {
		return huma.Operation{Method: method, Path: path, DefaultStatus: status, Middlewares: huma.Middlewares{humaUser(api, w.accounts)}}
	}
	huma.Register(api, guarded(http.MethodGet, articlesPath+"/{id}", http.StatusOK), handlers.show)
	huma.Register(api, guarded(http.MethodGet, articlesPath, http.StatusOK), handlers.list)
	huma.Register(api, guarded(http.MethodPost, articlesPath, http.StatusCreated), handlers.create)
	huma.Register(api, guarded(http.MethodGet, deskPath+"/{id}", http.StatusOK), handlers.desk)
	for _, r := range w.routes {
		huma.Register(api, huma.Operation{Method: r.method, Path: r.format("{%s}")},
			func(context.Context, *struct{}) (*struct{}, error) { return nil, nil })
	}
	return app
}

// humaConfig leaves out what the others do not serve: a $schema member and a Link header in
// each answer, and the routes of the documentation.
func humaConfig() huma.Config {
	config := huma.DefaultConfig("Newsroom", "1")
	config.CreateHooks = nil
	config.OpenAPIPath, config.DocsPath, config.SchemasPath = "", "", ""
	return config
}

type humaUserKey struct{}

func humaUser(api huma.API, accounts *directory) func(huma.Context, func(huma.Context)) {
	return func(c huma.Context, next func(huma.Context)) {
		user, known := accounts.authenticate(c.Context(), c.Header("Authorization"))
		if !known {
			_ = huma.WriteErr(api, c, http.StatusUnauthorized, "sign in first") // Nobody is left to tell.
			return
		}
		next(huma.WithValue(c, humaUserKey{}, user))
	}
}

type humaHandlers struct{ *wiring }

func (h humaHandlers) show(ctx context.Context, in *humaID) (*humaReply[*article], error) {
	return humaAnswer(ctx, h.db, func(articles *controller) (*article, error) { return articles.Show(in.ID) })
}

func (h humaHandlers) desk(ctx context.Context, in *humaID) (*humaReply[*article], error) {
	result, err := h.showAtDesk(ctx, ctx.Value(humaUserKey{}).(*account), in.ID)
	if err != nil {
		return nil, err
	}
	return &humaReply[*article]{result}, nil
}

func (h humaHandlers) list(ctx context.Context, in *humaPage) (*humaReply[[]article], error) {
	return humaAnswer(ctx, h.db, func(articles *controller) ([]article, error) { return articles.List(in.Page, in.Limit) })
}

func (h humaHandlers) create(ctx context.Context, in *humaDraft) (*humaReply[*article], error) {
	return humaAnswer(ctx, h.db, func(articles *controller) (*article, error) {
		return articles.Create(in.Body.Title, in.Body.Stars, in.Body.Tags)
	})
}

func humaAnswer[T any](ctx context.Context, db *database, action func(*controller) (T, error)) (*humaReply[T], error) {
	result, err := transact(db, ctx.Value(humaUserKey{}).(*account), action)
	if err != nil {
		return nil, err
	}
	return &humaReply[T]{result}, nil
}
