CREATE TABLE idempotency_keys (
	owner bytea NOT NULL,
	key bytea NOT NULL,
	fingerprint bytea NOT NULL,
	expires_at bigint NOT NULL,
	status integer NOT NULL DEFAULT 0,
	headers bytea,
	body bytea,
	format integer NOT NULL DEFAULT 1,
	PRIMARY KEY (owner, key)
);
CREATE INDEX idempotency_keys_expires_at ON idempotency_keys (expires_at);
INSERT INTO idempotency_keys VALUES
	('\x616e6e', '\x6b', '\xb178673eaa3dce65c2a378767c521f3bd3f0a76a5b47a0dd75e072362015be88', 7258118400000, 201, '\x4c6f636174696f6e3a202f72656365697074732f370d0a', '\x726563656970742037', 1),
	('\x616e6e', '\x75', '\x254a86aa90556516dd4bc8dad3fc1e6c2c092e20bd1200e62ecbcec35e1aca4b', 7258118400000, 201, '\x4c6f636174696f6e3a202f72656365697074732f370d0a', '\x726563656970742037', 1);
