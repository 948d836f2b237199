// Conduit is the RealWorld API, a small blogging service, on Flight and SQLite.
package main

import (
	"log"

	"github.com/flight/flight"
	"github.com/flight/flight/engine/config"
)

// Settings are the engine's and the application's own, as CONDUIT_* variables set them.
type Settings struct {
	*flight.Config
	// Database is the path of the SQLite file.
	Database string
}

func main() {
	app, err := newApp()
	if err != nil {
		log.Fatal(err)
	}
	app.Run()
}

func newApp() (*flight.Engine, error) {
	app := flight.New()
	app.Config.Name, app.Config.Version, app.Config.StrictLevel = "Conduit", "1.0", 2
	// Hold an answer of any size, so that none leaves before its commit,
	// and no slow reader keeps the write lock.
	app.Config.HoldLimit = -1

	settings := &Settings{Config: &app.Config, Database: "conduit.db"}
	if err := config.Load(settings, "", "CONDUIT"); err != nil {
		return nil, err
	}
	app.Provide(settings, OpenDatabase, NewTokens, NewPasswords)
	app.ProvideScoped(NewTx, NewVisitor, NewViewer, NewCurrentUser, FindArticle, NewOwnArticle)
	app.ProvideScoped(Check[ArticleUpdate], Check[NewComment], Check[CommentKey])
	app.ValidationRule("username", "must not be blank, be only dots, or hold control characters", isUsername)
	app.OnError(writeError)
	app.Group("/api", routes)
	describe(app)
	return app, nil
}
