package static

import (
	"cmp"
	"mime"
	"path"
	"strings"
)

const (
	bytesType = "application/octet-stream"
	utf8      = "; charset=utf-8"
)

// webTypes take precedence over the machine's tables, which a small container lacks and Windows gets wrong. A folder
// may hold uploads, so no extension is listed as a page or a script unless Go already treats it as one.
var webTypes = map[string]string{
	".html": "text/html" + utf8, ".htm": "text/html" + utf8, ".xhtml": "application/xhtml+xml", ".css": "text/css" + utf8,
	".js": "text/javascript" + utf8, ".mjs": "text/javascript" + utf8, ".wasm": "application/wasm",

	".json": "application/json", ".map": "application/json", ".jsonld": "application/ld+json", ".geojson": "application/geo+json",
	".webmanifest": "application/manifest+json", ".yaml": "application/yaml", ".yml": "application/yaml", ".toml": "application/toml",
	".xml": "text/xml" + utf8, ".rss": "application/rss+xml", ".atom": "application/atom+xml",

	".txt": "text/plain" + utf8, ".md": "text/markdown" + utf8, ".csv": "text/csv" + utf8, ".tsv": "text/tab-separated-values" + utf8,
	".ics": "text/calendar" + utf8, ".vtt": "text/vtt" + utf8,

	".png": "image/png", ".apng": "image/apng", ".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".gif": "image/gif",
	".webp": "image/webp", ".avif": "image/avif", ".heic": "image/heic", ".jxl": "image/jxl", ".svg": "image/svg+xml",
	".ico": "image/vnd.microsoft.icon", ".bmp": "image/bmp", ".tif": "image/tiff", ".tiff": "image/tiff",

	".woff": "font/woff", ".woff2": "font/woff2", ".ttf": "font/ttf", ".otf": "font/otf", ".eot": "application/vnd.ms-fontobject",

	".mp3": "audio/mpeg", ".m4a": "audio/mp4", ".aac": "audio/aac", ".flac": "audio/flac", ".wav": "audio/wav",
	".ogg": "audio/ogg", ".oga": "audio/ogg", ".opus": "audio/ogg", ".weba": "audio/webm",

	".mp4": "video/mp4", ".m4v": "video/mp4", ".webm": "video/webm", ".ogv": "video/ogg", ".mov": "video/quicktime",
	".mkv": "video/x-matroska", ".avi": "video/x-msvideo", ".mpeg": "video/mpeg", ".mpg": "video/mpeg",
	".m3u8": "application/vnd.apple.mpegurl", ".ts": "video/mp2t", ".mpd": "application/dash+xml", ".m4s": "video/iso.segment",

	".glb": "model/gltf-binary", ".gltf": "model/gltf+json",

	".pdf": "application/pdf", ".epub": "application/epub+zip", ".zip": "application/zip", ".gz": "application/gzip", ".tar": "application/x-tar",
	".docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
	".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
	".pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
}

// machineTypes records what package mime returns before main runs. That package keeps the machine's types and the
// program's in one table, so a later difference is the only sign that the program has registered a type.
var machineTypes = func() map[string]string {
	types := make(map[string]string, len(webTypes))
	for extension := range webTypes {
		types[extension] = mime.TypeByExtension(extension)
	}
	return types
}()

// TypeByExtension returns the type that the program has registered, else the web's usual one, else the machine's, else "".
func TypeByExtension(extension string) string {
	registered, lower := mime.TypeByExtension(extension), strings.ToLower(extension)
	if usual, ok := webTypes[lower]; ok && registered == machineTypes[lower] {
		return usual
	}
	return registered
}

// contentType returns the type for a file's name. It never sniffs the content, so that an upload cannot be served as a
// page.
func contentType(name string) string {
	return cmp.Or(TypeByExtension(path.Ext(name)), bytesType)
}

// passiveType returns the type for a name that a user may have chosen, or "" if a browser might execute such a file.
// Any XML can hold a script. Of the extensions that are not in webTypes, only images, audio, video and fonts are
// trusted.
func passiveType(name string) string {
	extension := strings.ToLower(path.Ext(name))
	full := TypeByExtension(extension)
	media, _, _ := strings.Cut(strings.ToLower(full), ";")
	family, subtype, _ := strings.Cut(strings.TrimSpace(media), "/")
	switch {
	case subtype == "xml", strings.Contains(subtype, "+xml"), strings.HasSuffix(subtype, "script"), subtype == "html", subtype == "wasm":
		return ""
	case webTypes[extension] != "", family == "image", family == "audio", family == "video", family == "font":
		return full
	}
	return ""
}
