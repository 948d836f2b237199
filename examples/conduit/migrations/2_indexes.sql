CREATE INDEX articles_by_author ON articles (author_id);
CREATE INDEX tags_by_tag ON tags (tag);
CREATE INDEX favorites_by_user ON favorites (user_id);
CREATE INDEX comments_by_article ON comments (article_id);
