package main

// Articles is the controller of articles, and of favorites.
type Articles struct{ tx *Tx }

// NewArticles makes the controller for one request.
func NewArticles(tx *Tx) *Articles { return &Articles{tx} }

// Index lists the articles that pass all of the filters.
func (a *Articles) Index(viewer Viewer, in ArticleFilter) (ArticlesResponse, error) {
	list := articlesSeenBy(viewer.id)
	if in.Tag != "" {
		list.where(`a.id IN (SELECT article_id FROM tags WHERE tag = ?)`, in.Tag)
	}
	if in.Author != "" {
		list.where(`u.username = ?`, in.Author)
	}
	if in.Favorited != "" {
		list.where(`a.id IN (SELECT article_id FROM favorites JOIN users fan ON fan.id = user_id WHERE fan.username = ?)`, in.Favorited)
	}
	return list.load(a.tx, in.Page)
}

// Feed lists the articles of the authors whom the current user follows.
func (a *Articles) Feed(me *CurrentUser, page Page) (ArticlesResponse, error) {
	return articlesSeenBy(me.id).where(`a.author_id IN (SELECT author_id FROM follows WHERE follower_id = ?1)`).load(a.tx, page)
}

// Show returns an article. It takes any Visitor, since RealWorld has no 401 for it.
func (a *Articles) Show(visitor Visitor, slug string) (ArticleResponse, error) {
	return loadArticle(a.tx, visitor.id, slug)
}

// Store publishes an article.
func (a *Articles) Store(me *CurrentUser, in NewArticle) (ArticleResponse, error) {
	slug, err := freeSlug(a.tx, in.Article.Title, 0)
	if err != nil {
		return ArticleResponse{}, err
	}
	id, err := one(a.tx, value[int64], `INSERT INTO articles (author_id, slug, title, description, body, created_at, updated_at)
		VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?6) RETURNING id`,
		me.id, slug, in.Article.Title, in.Article.Description, in.Article.Body, now())
	if err != nil {
		return ArticleResponse{}, err
	}
	if err := setTags(a.tx, id, in.Article.TagList); err != nil {
		return ArticleResponse{}, err
	}
	return loadArticle(a.tx, me.id, slug)
}

// Update changes the fields that were sent. A new title brings a new slug.
func (a *Articles) Update(update Checked[ArticleUpdate], article OwnArticle) (_ ArticleResponse, err error) {
	changes, slug := update.in.Article, article.slug
	if changes.Title != nil && *changes.Title != article.title {
		if slug, err = freeSlug(a.tx, *changes.Title, article.id); err != nil {
			return ArticleResponse{}, err
		}
	}
	if changes.TagList != nil {
		if err := setTags(a.tx, article.id, *changes.TagList); err != nil {
			return ArticleResponse{}, err
		}
	}
	err = a.tx.exec(`UPDATE articles SET slug = ?, title = coalesce(?, title), description = coalesce(?, description),
		body = coalesce(?, body), updated_at = ? WHERE id = ?`,
		slug, changes.Title, changes.Description, changes.Body, now(), article.id)
	if err != nil {
		return ArticleResponse{}, err
	}
	return loadArticle(a.tx, article.authorID, slug)
}

// Destroy removes an article, and with it its tags, favorites and comments.
func (a *Articles) Destroy(article OwnArticle) error {
	return a.tx.exec(`DELETE FROM articles WHERE id = ?`, article.id)
}

// Favorite marks an article for the current user. Doing so twice changes nothing.
func (a *Articles) Favorite(me *CurrentUser, slug string) (ArticleResponse, error) {
	if err := a.tx.exec(`INSERT OR IGNORE INTO favorites SELECT id, ? FROM articles WHERE slug = ?`, me.id, slug); err != nil {
		return ArticleResponse{}, err
	}
	return loadArticle(a.tx, me.id, slug)
}

// Unfavorite undoes Favorite.
func (a *Articles) Unfavorite(me *CurrentUser, slug string) (ArticleResponse, error) {
	err := a.tx.exec(`DELETE FROM favorites WHERE user_id = ? AND article_id = (SELECT id FROM articles WHERE slug = ?)`, me.id, slug)
	if err != nil {
		return ArticleResponse{}, err
	}
	return loadArticle(a.tx, me.id, slug)
}
