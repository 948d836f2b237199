package main

// previewSQL selects the article a by the user u, as the user with the id ?1 sees it.
const previewSQL = `a.slug, a.title, a.description, a.created_at, a.updated_at,
	(SELECT json_group_array(tag ORDER BY tag) FROM tags WHERE article_id = a.id),
	EXISTS (SELECT 1 FROM favorites WHERE article_id = a.id AND user_id = ?1),
	(SELECT count(*) FROM favorites WHERE article_id = a.id), ` + profileSQL

const fromArticles = ` FROM articles a JOIN users u ON u.id = a.author_id `

func (p *Preview) columns() []any {
	return append([]any{
		&p.Slug, &p.Title, &p.Description, &p.CreatedAt, &p.UpdatedAt, &p.TagList, &p.Favorited, &p.FavoritesCount,
	}, p.Author.columns()...)
}

func (a *Article) columns() []any { return append(a.Preview.columns(), &a.Body) }

func loadArticle(tx *Tx, viewerID int64, slug string) (ArticleResponse, error) {
	article, err := one(tx, (*Article).columns, `SELECT `+previewSQL+`, a.body`+fromArticles+`WHERE a.slug = ?2`, viewerID, slug)
	return ArticleResponse{article}, orNotFound(err, "article")
}

// articleList is a query that is built up from conditions. Its first argument is the viewer's id.
type articleList struct {
	conditions string
	args       []any
}

func articlesSeenBy(viewerID int64) *articleList {
	// Naming ?1 here makes each later ? take the next argument, in the count as in the page.
	return &articleList{conditions: `WHERE ?1 IS NOT NULL`, args: []any{viewerID}}
}

func (l *articleList) where(condition string, args ...any) *articleList {
	l.conditions += ` AND ` + condition
	l.args = append(l.args, args...)
	return l
}

func (l *articleList) load(tx *Tx, page Page) (ArticlesResponse, error) {
	count, err := one(tx, value[int], `SELECT count(*)`+fromArticles+l.conditions, l.args...)
	if err != nil {
		return ArticlesResponse{}, err
	}
	// Ids rise with time, and unlike times they never tie.
	previews, err := all(tx, (*Preview).columns, `SELECT `+previewSQL+fromArticles+l.conditions+` ORDER BY a.id DESC LIMIT ? OFFSET ?`,
		append(l.args, page.Limit, page.Offset)...)
	return ArticlesResponse{previews, count}, err
}
