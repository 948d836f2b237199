// Package config fills an engine.Config, or a struct of your own, from a TOML, YAML, JSON or .env file and from
// the environment.
//
//	err := config.Load(&app.Config, "shop.toml", "SHOP")
//
// The rules below are version 1 of the format. A file that follows them loads in every later release.
// The examples use the prefix SHOP.
//
// # Files
//
// A file's name selects its format: it ends in .toml, .yaml, .yml or .json, or is like .env, app.env or .env.local.
// The file may be in UTF-8 or UTF-16, with a byte-order mark or CRLF. Any other encoding is an error.
//
// # Keys
//
// A key is a field's name in snake_case. Case, "_" and "-" do not count. The tag `config:"name"` renames a field,
// and `config:"-"` skips it. The fields of an embedded struct count as the outer one's, unless it has a tag.
// Fields that cannot be loaded, such as loggers and functions, have no key. A key that is given twice, in any
// variant, is an error.
//
// # Values
//
// The field's type decides how its value is written:
//
//   - A string or []byte is text in quotes, which YAML may leave out. In TOML and JSON, version = 1.10 is
//     an error, since it would lose its zero.
//   - A number or a bool may have quotes or not. A bool may also be 1, 0, "yes", "no", "on" or "off".
//   - An integer may be a size, such as "512k", "10MB" or "1.5 GiB", in any case. The units k, M, G, T and P are
//     powers of 1,000, and Ki, Mi and so on are powers of 1,024. So 1 MB is 1,000,000, and 1 MiB is 1,048,576.
//   - A time.Duration is like "30s", "1h 30m" or "7d". The units are ns, us, ms, s, m, h and d (24 hours), and
//     only 0 needs none. For "no limit" in an engine.Config, write "-1s".
//   - A *time.Location is like "Europe/Paris". Import time/tzdata where the system has no zone files.
//   - A time.Time is like 2024-02-29 or 2024-02-29T15:04:05Z. Without an offset, it is in UTC.
//   - An encoding.TextUnmarshaler is its text.
//   - A slice is a list, which replaces the default.
//   - A map with string keys is a table, which adds to the default. Its keys are kept as they are written.
//   - A struct, or a pointer to one, is a table. A nil pointer is filled in, and any other is written through.
//   - In an any, as in Config.Params, integers become int64 (larger ones in JSON *big.Int), and other numbers
//     float64. A TOML date or time without an offset becomes a string.
//
// A null keeps the default, or sets an any to nil.
//
// # Environment variables
//
// A variable's name is the prefix and the keys that lead to a value, joined by underscores:
//
//	SHOP_BODY_LIMIT=5MB           body_limit
//	SHOP_DATABASE_HOST=db         database.host
//	SHOP_LANGUAGES=en,de          a slice, split at commas; blanks around an item are dropped
//	SHOP_LANGUAGES=["en","de"]    a slice as JSON, whose items may hold commas or be objects
//	SHOP_SHARDS_0_HOST=db         host in the first item of shards; the index after the last adds an item
//	SHOP_PARAMS_PAGE_SIZE=50      an existing entry such as pageSize, in its type; or else page_size, as a string
//	SHOP_ALIASES_UPLOADS=/srv/up  the entry @uploads, if the file or the defaults have it
//
// A blank variable is unset, so a variable cannot set an empty string. Nor can it set a whole map. Blanks do not
// separate items: "en de" is one. SHOP_PARAMS_HOSTS_0 is the entry hosts_0, so to change a list in Params,
// set all of it.
//
// An unknown variable with the prefix is an error only if it looks like a typo of a known one. The variables
// that Kubernetes sets, such as SHOP_SERVICE_HOST, therefore do no harm. The exception is SHOP_PORT=tcp://...,
// if you have a key named port.
//
// Blanks, a line end and one pair of quotes around a value are dropped, since "docker run --env-file" and Windows
// leave them in. To keep them, add quotes: '"abc"' is "abc" with its double quotes. A value of several lines
// without quotes, such as a PEM key, is kept whole.
//
// # Secrets in files
//
// Add _FILE to a variable's name to read its value from a file:
//
//	SHOP_DATABASE_PASSWORD_FILE=/run/secrets/db
//
// A single line loses its line end. Several lines and binary data are kept whole, and a blank file counts as unset.
//
//   - If the whole name is that of a key, as SHOP_CERT_FILE or SHOP_PARAMS_LOG_FILE is, that key gets the file's
//     name. So an entry of a map of single values cannot come from a file.
//   - If the key has a value from the defaults or the configuration file, that is replaced only if the key is a
//     secret. A secret is text or a list whose name has a word such as password, secret, token, key or url.
//     So SHOP_LOG_FILE does not replace log.
//   - If the variable is set both with and without _FILE, a real one wins over one in a .env file. Otherwise
//     the one without _FILE wins, with a warning.
//
// A variable for a file or for a list's item may be unusable: the file is missing or larger than 1 MiB, the value
// does not fit, or the index leaves a gap. That is an error if it leaves a secret empty. Otherwise [Load] logs a
// warning through log/slog. The warning becomes an error if the struct has a StrictLevel of 2, as it may by
// embedding engine.Config.
//
// # Dotenv files
//
//	SHOP_DEBUG=yes # a comment
//	export SHOP_DATABASE_HOST=localhost
//	SHOP_NAME='Tom & Jerry #1'
//
// The variables of a .env file are read as if they were in the environment, so a prefix is required. Real variables
// win unless they are blank, and the environment is not changed. Values are read as follows:
//
//   - 'text' is exactly the text, which may have several lines. Use this for secrets.
//   - "text" is the same, with the escapes \n, \r, \t, \", \\ and \$. A path such as "C:\temp" keeps its backslashes,
//     and text such as "Q:\nWhy?" has its escapes replaced. What could be either, as "Q:\nwhy", is a path.
//   - Without quotes, a#b and pa$$word are read as written. A # after a blank starts a comment.
//   - Nothing is expanded. So ${HOST}, $HOST and $(command) are errors, except in single quotes. So is any $name,
//     if that variable is set.
//
// The lines of other programs, such as 2FA_ISSUER=shop or a name alone, are skipped. A malformed line is an error
// if its name has the prefix, if it may be the rest of your value above it, or if it starts a shell's "if" or loop.
//
// The format has no standard. This package does not use godotenv or Compose's parser, because both expand $
// silently, which cuts short a password or a hash such as $2a$10$abc.
//
// # YAML
//
// The field decides what a value without quotes means. Here the version is "1.10", and no is a language:
//
//	version: 1.10
//	languages: [en, no]
//
// In detail:
//
//   - The words yes, no, on and off are bools in a bool field. In an any they are text, unless they replace a bool.
//   - In an any, 1.10 is the number 1.1, unless it replaces a string.
//   - In a number field, 010 is an error: write 10 or 0o10. Elsewhere it is text.
//   - A null, a ~ or a missing value keeps the default.
//   - Anchors, aliases and << work as usual, up to about 100,000 repeated values. An unknown top-level key, such as
//     x-defaults, may hold an anchor.
//   - A second document, a tag of your own, and a tab as indentation are errors.
//
// # Errors
//
// All mistakes are reported together:
//
//	shop.toml: body_limt is not a known key.
//	    Did you mean "body_limit"?
//	environment: SHOP_DEBUG must be true or false.
//
// A syntax error has its line and column, and a hint for common typos such as True, text without quotes, or a
// backslash in a Windows path. In TOML and JSON, other errors name the key but no line.
//
// Errors do not quote values. The error of a TextUnmarshaler might, so it is left out for variables, and for keys
// with a word such as password, secret, token, key or url.
package config
