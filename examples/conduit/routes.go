package main

import (
	"github.com/go-chi/cors"

	"github.com/flight/flight"
)

// routes declares the API. A route needs a token if its handler takes a *CurrentUser, and all must, or say Public.
func routes(api *flight.Router) {
	api.RequireGuard(flight.Of[*CurrentUser]())
	// Any site may call: a token travels in a header, which no browser adds by itself.
	api.CORS(cors.Options{AllowedOrigins: []string{"*"}, AllowedHeaders: []string{"*"}, MaxAge: 3600})

	api.ProvideScoped(NewUsers)
	api.Post("/users", (*Users).Register).Public().Status(201).Summary("Sign up")
	api.Post("/users/login", (*Users).Login).Public().Summary("Sign in").Errors(401)
	api.Get("/user", (*Users).Show).Summary("Show your account")
	api.Put("/user", (*Users).Update).Summary("Change your account")

	profiles := api.Resource("/profiles", NewProfiles).Param("username").Only("show").
		Map("POST /@username/follow", "Follow").
		Map("DELETE /@username/follow", "Unfollow")
	profiles.Route("show").Public().Summary("Show an author").Errors(401, 404)
	profiles.Route("follow").Summary("Start following an author").Errors(404)
	profiles.Route("unfollow").Summary("Stop following an author").Errors(404)

	articles := api.Resource("/articles", NewArticles).Param("slug").
		Only("index", "store", "show", "update", "destroy").
		Map("GET /feed", "Feed").
		Map("POST /@slug/favorite", "Favorite").
		Map("DELETE /@slug/favorite", "Unfavorite")
	articles.Route("index").Public().Summary("List articles, newest first").Errors(401)
	articles.Route("feed").Summary("List the articles of the authors you follow")
	articles.Route("store").Status(201).Summary("Publish an article")
	articles.Route("show").Public().Summary("Show an article").Errors(404)
	articles.Route("update").Summary("Change your article").Errors(403, 404)
	articles.Route("destroy").Status(204).Summary("Remove your article").Errors(403, 404)
	articles.Route("favorite").Summary("Add an article to your favorites").Errors(404)
	articles.Route("unfavorite").Summary("Take an article off your favorites").Errors(404)

	comments := api.Resource("/articles/@slug/comments", NewComments).Only("index", "store", "destroy")
	comments.Route("index").Public().Summary("List an article's comments, newest first").Errors(401, 404)
	comments.Route("store").Summary("Comment on an article").Errors(404) // 200, as RealWorld has it
	comments.Route("destroy").Status(204).Summary("Remove your comment").Errors(403, 404)

	api.Get("/tags", listTags).Public().Summary("List the tags in use")
}
