CREATE TABLE idempotency_keys (
	owner BLOB NOT NULL,
	key BLOB NOT NULL,
	fingerprint BLOB NOT NULL,
	expires_at INTEGER NOT NULL,
	status integer NOT NULL DEFAULT 0,
	headers BLOB,
	body BLOB,
	format integer NOT NULL DEFAULT 1,
	PRIMARY KEY (owner, key)
);
CREATE INDEX idempotency_keys_expires_at ON idempotency_keys (expires_at);
INSERT INTO idempotency_keys VALUES
	(x'616e6e', x'6b', x'b178673eaa3dce65c2a378767c521f3bd3f0a76a5b47a0dd75e072362015be88', 7258118400000, 201, x'4c6f636174696f6e3a202f72656365697074732f370d0a', x'726563656970742037', 1),
	(x'616e6e', x'75', x'254a86aa90556516dd4bc8dad3fc1e6c2c092e20bd1200e62ecbcec35e1aca4b', 7258118400000, 201, x'4c6f636174696f6e3a202f72656365697074732f370d0a', x'726563656970742037', 1);
