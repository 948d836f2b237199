-- A database as version 1 left it. Never edit it: every later version must open it.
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

INSERT INTO secrets VALUES ('token', 'the secret of version 1');
INSERT INTO users VALUES
	(1, 'ann@example.com', 'ann', 'argon2id-19m-2$SALTOFVERSIONONE$e055807935a1b4f664274a7daca93558923c17da659ad4bcca63f412f7013da1', 'Hi', 'ann.png'),
	(2, 'bob@example.com', 'bob', 'argon2id-19m-2$SALTOFVERSIONONE$e055807935a1b4f664274a7daca93558923c17da659ad4bcca63f412f7013da1', '', '');
INSERT INTO follows VALUES (2, 1);
INSERT INTO articles VALUES (1, 1, 'kept', 'Kept', 'About', '2026-01-02T03:04:05.060Z', '2026-01-03T00:00:00.000Z', 'Text');
INSERT INTO tags VALUES (1, 'b'), (1, 'a');
INSERT INTO favorites VALUES (1, 2);
INSERT INTO comments VALUES (1, 1, 2, '2026-01-04T00:00:00.000Z', 'Still here');
PRAGMA user_version = 1;
