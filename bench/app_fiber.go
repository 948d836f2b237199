package main

import (
	"context"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/go-playground/validator/v10"
	"github.com/gofiber/fiber/v3"
	"github.com/gofiber/fiber/v3/middleware/adaptor"
	"github.com/gofiber/fiber/v3/middleware/cors"
	"github.com/gofiber/fiber/v3/middleware/recover"
	"github.com/rs/zerolog"
)

// fiberServer is checked through an adapter, and measured on fasthttp.
type fiberServer struct {
	http.Handler
	app *fiber.App
}

// Serve runs until ctx ends.
func (s fiberServer) Serve(ctx context.Context, listener net.Listener) error {
	return s.app.Listener(listener, fiber.ListenConfig{DisableStartupMessage: true, GracefulContext: ctx})
}

func fiberApplication(w wiring) http.Handler {
	app, handlers := fiber.New(fiber.Config{StructValidator: fiberValidator{validator.New()}}), fiberHandlers{&w}
	app.Use(fiberAccessLog(w.logger), recover.New(), cors.New(cors.Config{AllowOrigins: []string{allowedOrigin}}))
	app.Get(articlesPath+"/:id", fiberUser, handlers.show)
	app.Get(articlesPath, fiberUser, handlers.list)
	app.Post(articlesPath, fiberUser, handlers.create)
	app.Get(deskPath+"/:id", fiberUser, handlers.desk)
	for _, r := range w.routes {
		app.Add([]string{r.method}, r.format(":%s"), func(fiber.Ctx) error { return nil })
	}
	return fiberServer{adaptor.FiberApp(app), app}
}

type fiberValidator struct{ rules *validator.Validate }

func (v fiberValidator) Validate(in any) error { return v.rules.Struct(in) }

func fiberAccessLog(logger zerolog.Logger) fiber.Handler {
	return func(c fiber.Ctx) error {
		began, id := time.Now(), newRequestID()
		c.Set(requestIDHeader, id)
		err := c.Next()
		if err != nil {
			err = c.App().ErrorHandler(c, err) // This runs now, so that the line has the error's status and size.
		}
		accessLine{
			id: id, method: c.Method(), route: c.Route().Path, ip: c.IP(),
			status: c.Response().StatusCode(), bytes: int64(len(c.Response().Body())), took: time.Since(began),
		}.write(&logger)
		return err
	}
}

func fiberUser(c fiber.Ctx) error {
	user, known := authenticate(c.Get("Authorization"), readerToken)
	if !known {
		return fiber.NewError(http.StatusUnauthorized, "sign in first")
	}
	c.Locals(userKey, user)
	return c.Next()
}

// fiberHandlers take echo's inputs, whose tags fiber reads too.
type fiberHandlers struct{ *wiring }

func (h fiberHandlers) show(c fiber.Ctx) error {
	id, err := strconv.Atoi(c.Params("id"))
	if err != nil {
		return fiber.NewError(http.StatusBadRequest, err.Error())
	}
	return fiberAnswer(c, h.db, http.StatusOK, func(articles *controller) (*article, error) { return articles.Show(id) })
}

func (h fiberHandlers) desk(c fiber.Ctx) error {
	id, err := strconv.Atoi(c.Params("id"))
	if err != nil {
		return fiber.NewError(http.StatusBadRequest, err.Error())
	}
	result, err := h.showAtDesk(c.Context(), c.Locals(userKey).(*account), id)
	if err != nil {
		return err
	}
	return c.JSON(result)
}

func (h fiberHandlers) list(c fiber.Ctx) error {
	var in echoPage
	if err := c.Bind().Query(&in); err != nil {
		return fiber.NewError(http.StatusUnprocessableEntity, err.Error())
	}
	return fiberAnswer(c, h.db, http.StatusOK, func(articles *controller) ([]article, error) { return articles.List(in.Page, in.Limit) })
}

func (h fiberHandlers) create(c fiber.Ctx) error {
	var in echoDraft
	if err := c.Bind().JSON(&in); err != nil {
		return fiber.NewError(http.StatusUnprocessableEntity, err.Error())
	}
	return fiberAnswer(c, h.db, http.StatusCreated, func(articles *controller) (*article, error) { return articles.Create(in.Title, in.Stars, in.Tags) })
}

func fiberAnswer[T any](c fiber.Ctx, db *database, status int, action func(*controller) (T, error)) error {
	result, err := transact(db, c.Locals(userKey).(*account), action)
	if err != nil {
		return err
	}
	return c.Status(status).JSON(result)
}
