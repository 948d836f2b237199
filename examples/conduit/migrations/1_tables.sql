CREATE TABLE secrets (
	name  TEXT PRIMARY KEY,
	value TEXT NOT NULL
) STRICT;

CREATE TABLE users (
	id            INTEGER PRIMARY KEY AUTOINCREMENT,
	email         TEXT NOT NULL UNIQUE COLLATE NOCASE,
	username      TEXT NOT NULL UNIQUE,
	password_hash TEXT NOT NULL,
	bio           TEXT NOT NULL DEFAULT '',
	image         TEXT NOT NULL DEFAULT ''
) STRICT;

CREATE TABLE follows (
	follower_id INTEGER NOT NULL REFERENCES users,
	author_id   INTEGER NOT NULL REFERENCES users,
	PRIMARY KEY (follower_id, author_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE articles (
	id          INTEGER PRIMARY KEY AUTOINCREMENT,
	author_id   INTEGER NOT NULL REFERENCES users,
	slug        TEXT NOT NULL UNIQUE,
	title       TEXT NOT NULL,
	description TEXT NOT NULL,
	created_at  TEXT NOT NULL,
	updated_at  TEXT NOT NULL,
	body        TEXT NOT NULL
) STRICT;

CREATE TABLE tags (
	article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
	tag        TEXT NOT NULL,
	PRIMARY KEY (article_id, tag)
) STRICT, WITHOUT ROWID;

CREATE TABLE favorites (
	article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
	user_id    INTEGER NOT NULL REFERENCES users,
	PRIMARY KEY (article_id, user_id)
) STRICT, WITHOUT ROWID;

CREATE TABLE comments (
	id         INTEGER PRIMARY KEY AUTOINCREMENT,
	article_id INTEGER NOT NULL REFERENCES articles ON DELETE CASCADE,
	author_id  INTEGER NOT NULL REFERENCES users,
	created_at TEXT NOT NULL,
	body       TEXT NOT NULL
) STRICT;
