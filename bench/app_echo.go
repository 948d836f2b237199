package main

import (
	"net/http"
	"time"

	"github.com/go-playground/validator/v10"
	"github.com/labstack/echo/v5"
	"github.com/labstack/echo/v5/middleware"
	"github.com/rs/zerolog"
)

type echoPage struct {
	Page  int `query:"page" validate:"min=1,max=1000"`
	Limit int `query:"limit" validate:"min=1,max=100"`
}

type echoDraft struct {
	Title string   `json:"title" validate:"required,max=200"`
	Stars int      `json:"stars" validate:"min=1,max=5"`
	Tags  []string `json:"tags" validate:"max=10"`
}

func echoApplication(w wiring) http.Handler {
	app, handlers := echoService(w.logger), echoHandlers{&w}
	for _, m := range w.middleware {
		app.Use(echo.WrapMiddleware(m))
	}
	// Not a group: one with middleware runs it for its misses too, which the others do not.
	app.GET(articlesPath+"/:id", handlers.show, echoUser)
	app.GET(deskPath+"/:id", handlers.desk, handlers.deskUser)
	app.GET(articlesPath, handlers.list, echoUser)
	app.POST(articlesPath, handlers.create, echoUser)
	for _, r := range w.routes {
		app.Add(r.method, r.format(":%s"), func(*echo.Context) error { return nil })
	}
	return app
}

// echoService is an engine with all that does not depend on the route.
func echoService(logger zerolog.Logger) *echo.Echo {
	app := echo.New()
	app.Validator = echoValidator{validator.New()}
	app.Use(echoAccessLog(logger), middleware.Recover(), middleware.CORS(allowedOrigin))
	return app
}

type echoValidator struct{ rules *validator.Validate }

func (v echoValidator) Validate(in any) error {
	if err := v.rules.Struct(in); err != nil {
		return echo.NewHTTPError(http.StatusUnprocessableEntity, err.Error())
	}
	return nil
}

// echoAccessLog is written out, like gin's, rather than made of echo's RequestID and RequestLogger,
// which look at headers and options that the line does not need.
func echoAccessLog(logger zerolog.Logger) echo.MiddlewareFunc {
	return func(next echo.HandlerFunc) echo.HandlerFunc {
		return func(c *echo.Context) error {
			began, id := time.Now(), newRequestID()
			c.Response().Header().Set(requestIDHeader, id)
			if err := next(c); err != nil {
				c.Echo().HTTPErrorHandler(c, err) // This runs now, so that the line has the error's status and size.
			}
			response, status := echo.ResolveResponseStatus(c.Response(), nil)
			accessLine{
				id: id, method: c.Request().Method, route: c.Path(), ip: c.RealIP(),
				status: status, bytes: response.Size, took: time.Since(began),
			}.write(&logger)
			return nil
		}
	}
}

func echoUser(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c *echo.Context) error {
		user, known := authenticate(c.Request().Header.Get("Authorization"), readerToken)
		if !known {
			return echo.NewHTTPError(http.StatusUnauthorized, "sign in first")
		}
		c.Set(userKey, user)
		return next(c)
	}
}

type echoHandlers struct{ *wiring }

func (h echoHandlers) show(c *echo.Context) error {
	id, err := echo.PathParam[int](c, "id")
	if err != nil {
		return err
	}
	return echoAnswer(c, h.db, http.StatusOK, func(articles *controller) (*article, error) { return articles.Show(id) })
}

func (h echoHandlers) deskUser(next echo.HandlerFunc) echo.HandlerFunc {
	return func(c *echo.Context) error {
		user, known := h.accounts.authenticate(c.Request().Context(), c.Request().Header.Get("Authorization"))
		if !known {
			return echo.NewHTTPError(http.StatusUnauthorized, "sign in first")
		}
		c.Set(userKey, user)
		return next(c)
	}
}

func (h echoHandlers) desk(c *echo.Context) error {
	id, err := echo.PathParam[int](c, "id")
	if err != nil {
		return err
	}
	result, err := h.showAtDesk(c.Request().Context(), c.Get(userKey).(*account), id)
	if err != nil {
		return err
	}
	return c.JSON(http.StatusOK, result)
}

func (h echoHandlers) list(c *echo.Context) error {
	var in echoPage
	if err := echoBind(c, &in, echo.BindQueryParams); err != nil {
		return err
	}
	return echoAnswer(c, h.db, http.StatusOK, func(articles *controller) ([]article, error) { return articles.List(in.Page, in.Limit) })
}

func (h echoHandlers) create(c *echo.Context) error {
	var in echoDraft
	if err := echoBind(c, &in, echo.BindBody); err != nil {
		return err
	}
	return echoAnswer(c, h.db, http.StatusCreated, func(articles *controller) (*article, error) { return articles.Create(in.Title, in.Stars, in.Tags) })
}

// echoBind reads one source, as gin does here: c.Bind would look at all of them.
func echoBind(c *echo.Context, in any, bind func(*echo.Context, any) error) error {
	if err := bind(c, in); err != nil {
		return err
	}
	return c.Validate(in)
}

func echoAnswer[T any](c *echo.Context, db *database, status int, action func(*controller) (T, error)) error {
	result, err := transact(db, c.Get(userKey).(*account), action)
	if err != nil {
		return err
	}
	return c.JSON(status, result)
}
