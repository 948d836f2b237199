// Package openapi describes an engine's routes as an OpenAPI 3.1 document, and as a reference page.
// It reads the route table and the handlers' types, so the description cannot drift from the code.
//
//	openapi.Serve(app)
//	app.Post("/posts", storePost).Summary("Write a post").Status(201).Errors(409)
//
// What the types do not say is added by methods of the route, such as [engine.Route.Responds], by the tags of
// fields, and by [Options]. A description that cannot be true, such as an unknown security scheme or a reply of
// another type than the handler's result, is a start-up error.
//
// # Operations
//
//   - A pattern with optional parts, such as /posts(/@year), becomes one path for each variant.
//   - A constraint becomes an anchored pattern, unless ECMAScript reads it differently, as it does (?i), \pL or \s.
//   - A number under a constraint such as @month:[0-9]{2} becomes a string with that pattern, since a client would
//     send 3 for 03. Under [0-9]+ or [1-9][0-9]* it stays an integer.
//   - The pattern /files/* becomes /files/{path}. OpenAPI cannot say that it may hold slashes.
//   - The patterns /a/@id and /a/@slug share one path, with the name that sorts first. For the same method,
//     they share one operation that allows either.
//   - A route without a method is listed under GET, POST, PUT, PATCH and DELETE.
//   - A route's host becomes the operation's servers, and Config.BaseURL the document's.
//   - The alias or action becomes the operationId. Further methods and variants add a suffix, as in posts_year.
//   - The resource, controller or module becomes a tag, unless the route has Tags.
//
// Mounts, static files, custom rules, extensions and methods that OpenAPI lacks are left out.
//
// # Field tags
//
// These tags work on inputs and on results. The options of the openapi tag are joined by commas.
//
//   - doc:"Shown in lists" is the description.
//   - example:"Hello" is an example, which is checked against the field's type and common rules. A list is
//     written with commas or as JSON, and an object as JSON.
//   - validate:"oneof=new done" is an enum, a length, a range or a format. Nothing enforces it on a result.
//     There, required means never null, and omitempty keeps only oneof and upper bounds.
//   - openapi:"format=password" sets the format.
//   - openapi:"deprecated" tells clients to stop using the field.
//   - openapi:"notnull" says that it is never null. In an input, null gets 422.
//   - openapi:"readonly" says that only results have it. A request's body cannot fill it, and its rules are
//     not applied there.
//   - openapi:"writeonly" says that only requests have it. In a result it needs omitempty, and must be left empty.
//
// A tag that would be ignored causes a start-up warning: one on a field that is not described, an example that
// does not fit, a misspelt rule, or another generator's tag, such as enum or description.
//
// # Types
//
// UUIDs, dates, decimals and nullable types are recognised by how they marshal a sample value, whatever their library.
// A sql.NullString in a result is an object, since that is how encoding/json writes it. The times and dates of pgx
// have their format, and a description that mentions "infinity", which a client that parses times cannot read.
// A pgtype.Numeric may be anything, since it is written as a number or as "NaN". [Options.Schemas] can override both.
//
// Any other type can provide its JSON Schema by a method, without importing Flight. It then gets a name in the document:
//
//	func (State) OpenAPISchema() string { return `{"enum": ["new", "done"]}` }
//
// A schema with type, oneOf, anyOf or $ref replaces what the Go type says, and any other adds to it. It only describes
// the type: to refuse other values, add a rule or UnmarshalText. For an interface, see [Union].
//
// # Inputs
//
// Parameters and bodies hold the fields that binding fills, from the inputs of the handler, its middleware and their
// scoped constructors. What a handler reads with c.Query or c.Bind is not seen.
//
// A field is required if its rules refuse the zero value, it has no default, and no other part of the request can
// supply it. An Optional may be left out or be null, and a comma list has "explode: false". RefuseUnknown sets
// "additionalProperties: false". If several inputs read one body, unknown members are forbidden only at its top level.
//
// These rules become part of the schema: required, notblank, min, max, len, gt, gte, lt, lte, oneof, unique, email,
// url, http_url, uri, uuid, uuid4, ipv4, ipv6, hostname, alpha, alphanum, number, notnull, dive and keys.
//
// The schema and the server agree on a JSON body, with a few exceptions. The server refuses these, though
// the schema allows them:
//
//   - A value that breaks any other rule, or alternatives that are joined by "|".
//   - The zero value of a required struct or time.
//   - A []byte that is not base64, or has the wrong length.
//   - A float or a string with the option ",string" that breaks a bound.
//   - A number that is too large for its type, and rare forms of a format, on which validators differ.
//
// The server accepts these, though the schema does not:
//
//   - A null for a field that is neither a pointer nor an Optional. It counts as not sent.
//   - The zero value of a field whose rules start with omitempty.
//   - The other forms of times, numbers and names that binding understands.
//
// # Responses
//
// The handler's result determines the response:
//
//   - A string is text/plain, and a template.HTML is text/html.
//   - A []byte or an io.Reader is application/octet-stream.
//   - An iterator is a JSON array, or NDJSON with the schema of one row.
//   - An interface that is not a union may be any content. So may a result that passes through AfterAction.
//   - Any other type is JSON as encoding/json writes it. A pointer may be null, and so may a nested slice or map.
//     A json.Marshaler may be anything, unless its type is recognised or provides a schema.
//   - Without a result, a handler that takes a *stream.SSE sends text/event-stream. One that can write the response
//     may send any content, and any other sends the status alone.
//
// The errors are the route's Errors, a default, and those of 400, 401, 403, 404, 413, 415 and 422 that its inputs,
// guards, loaders, schemes and scopes can cause. An optional scheme adds no 401. Their body is a problem or,
// under OnError, [Options.ErrorBody].
//
// # Security
//
// See [Scheme] for which routes require a scheme. A route that is Public has "security: []", unless a scheme is
// optional or required for it. A route that RequireGuard guards, but no scheme covers, gets a 401 and no security.
//
// An input that reads the header Authorization becomes a scheme, since OpenAPI ignores that header as a parameter,
// as it does Accept and Content-Type.
//
// # Names of schemas
//
// A schema is named after its type and its use. The names on the right are those under [Options.PlainNames]:
//
//	shop.Item as a result                   shop.Item                 Item
//	as a JSON input                         shop.Item-Input           Item, or ItemInput if it is a result too
//	in Consumes, or in a union of an input  shop.Item-Request         Item, or ItemRequest
//	as an input under RefuseUnknown         shop.Item-Input-Strict    ItemStrict, or ItemInputStrict
//	shop.Page[[]shop.Item]                  shop.Page_List_shop.Item  PageListItem
//
// Other inputs end in -XML, -Form or -Query. "Strict" is added only if the type is also used without RefuseUnknown.
// The package name is left out for package main.
//
// A name depends on its own type alone, unless two types would share it. Those get their import paths, and then a
// number. Types that would share a plain name keep their long ones.
//
// # Linters and generated clients
//
// Redocly reports the error security-defined for a guarded route that no scheme covers, and the warning info-license
// unless [Options.License] is set. It reports operation-4xx-response for a route that takes nothing that could be
// wrong. If such a route can fail, list its Errors.
//
// With the options in the manual, oapi-codegen and openapi-typescript generate these types:
//
//	On the server                   Go                                 TypeScript
//	Optional[T], a pointer          nullable.Nullable[T]               T | null
//	a UUID, a time                  uuid.UUID, time.Time               string
//	a decimal                       string                             string
//	an enum                         a type with constants              a union of literals
//	a number under @month:[0-9]{2}  string: pass "03"                  string
//	a union                         a struct with AsCat, FromCat       a union that its discriminator narrows
//	                                and ValueByDiscriminator
//
// In openapi-fetch, set querySerializer on a single call if only some lists have the option comma.
package openapi
