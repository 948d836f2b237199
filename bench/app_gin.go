package main

import (
	"net/http"
	"strconv"
	"time"

	"github.com/gin-contrib/cors"
	"github.com/gin-gonic/gin"
	"github.com/rs/zerolog"
)

type ginPage struct {
	Page  int `form:"page" binding:"min=1,max=1000"`
	Limit int `form:"limit" binding:"min=1,max=100"`
}

type ginDraft struct {
	Title string   `json:"title" binding:"required,max=200"`
	Stars int      `json:"stars" binding:"min=1,max=5"`
	Tags  []string `json:"tags" binding:"max=10"`
}

// userKey is where gin's and echo's contexts keep the account.
const userKey = "user"

func ginApplication(w wiring) http.Handler {
	app, handlers := ginService(w.logger), ginHandlers{&w}
	articles := app.Group(articlesPath, ginUser)
	articles.GET("/:id", handlers.show)
	articles.GET("", handlers.list)
	articles.POST("", handlers.create)
	app.GET(deskPath+"/:id", handlers.deskUser, handlers.desk)
	for _, r := range w.routes {
		app.Handle(r.method, r.format(":%s"), func(*gin.Context) {})
	}
	return app
}

// ginService is an engine with all that does not depend on the route.
func ginService(logger zerolog.Logger) *gin.Engine {
	app := newGin()
	app.Use(ginAccessLog(logger), gin.Recovery(), cors.New(cors.Config{AllowOrigins: []string{allowedOrigin}}))
	// Gin's own 404 is written after the middleware, too late for the log to count its bytes.
	app.NoRoute(func(c *gin.Context) { ginRefuse(c, http.StatusNotFound, "not found") })
	return app
}

func ginAccessLog(logger zerolog.Logger) gin.HandlerFunc {
	return func(c *gin.Context) {
		began, id := time.Now(), newRequestID()
		c.Header(requestIDHeader, id)
		c.Next()
		accessLine{
			id: id, method: c.Request.Method, route: c.FullPath(), ip: c.RemoteIP(),
			status: c.Writer.Status(), bytes: int64(max(c.Writer.Size(), 0)), took: time.Since(began),
		}.write(&logger)
	}
}

func ginUser(c *gin.Context) {
	user, known := authenticate(c.GetHeader("Authorization"), readerToken)
	if !known {
		ginRefuse(c, http.StatusUnauthorized, "sign in first")
		return
	}
	c.Set(userKey, user)
}

type ginError struct {
	Message string `json:"message"`
}

func ginRefuse(c *gin.Context, status int, message string) {
	c.AbortWithStatusJSON(status, ginError{message})
}

type ginHandlers struct{ *wiring }

func (h ginHandlers) show(c *gin.Context) {
	id, err := strconv.Atoi(c.Param("id"))
	if err != nil {
		ginRefuse(c, http.StatusBadRequest, err.Error())
		return
	}
	ginAnswer(c, h.db, http.StatusOK, func(articles *controller) (*article, error) { return articles.Show(id) })
}

func (h ginHandlers) deskUser(c *gin.Context) {
	user, known := h.accounts.authenticate(c.Request.Context(), c.GetHeader("Authorization"))
	if !known {
		ginRefuse(c, http.StatusUnauthorized, "sign in first")
		return
	}
	c.Set(userKey, user)
}

func (h ginHandlers) desk(c *gin.Context) {
	id, err := strconv.Atoi(c.Param("id"))
	if err != nil {
		ginRefuse(c, http.StatusBadRequest, err.Error())
		return
	}
	result, err := h.showAtDesk(c.Request.Context(), c.MustGet(userKey).(*account), id)
	if err != nil {
		ginRefuse(c, http.StatusInternalServerError, "internal error")
		return
	}
	c.JSON(http.StatusOK, result)
}

func (h ginHandlers) list(c *gin.Context) {
	var in ginPage
	if err := c.ShouldBindQuery(&in); err != nil {
		ginRefuse(c, http.StatusUnprocessableEntity, err.Error())
		return
	}
	ginAnswer(c, h.db, http.StatusOK, func(articles *controller) ([]article, error) { return articles.List(in.Page, in.Limit) })
}

func (h ginHandlers) create(c *gin.Context) {
	var in ginDraft
	if err := c.ShouldBindJSON(&in); err != nil {
		ginRefuse(c, http.StatusUnprocessableEntity, err.Error())
		return
	}
	ginAnswer(c, h.db, http.StatusCreated, func(articles *controller) (*article, error) { return articles.Create(in.Title, in.Stars, in.Tags) })
}

func ginAnswer[T any](c *gin.Context, db *database, status int, action func(*controller) (T, error)) {
	result, err := transact(db, c.MustGet(userKey).(*account), action)
	if err != nil {
		ginRefuse(c, http.StatusInternalServerError, "internal error")
		return
	}
	c.JSON(status, result)
}
