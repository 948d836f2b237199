package config

import "regexp"

const (
	// outside matches the start of a line, up to a point that is in no string and no comment.
	outside = `^(?:[^"'#]|` + inQuotes + `)*`
	// strayBackslash is the start of a string, up to a backslash that begins no escape of TOML or JSON.
	strayBackslash = `"(?:[^"\\]|\\.)*\\(?:[^btnfr"\\u]|u[[:xdigit:]]{0,3}[^[:xdigit:]])`
	// tomlValue matches a line up to the start of a value, or of an item of a list.
	tomlValue = outside + `(?:=[\s\[]*|,\s*)`
	valueEnd  = `\s*(?:[,\]}#]|$)`
	lineEnd   = `\s*(?:#.*)?$`

	backslashAdvice = "a backslash starts an escape in double quotes: use single quotes, or double the backslash"
)

var jsonHints = []syntaxHint{
	newHint(outside+`(?://|/\*|#)`, "JSON has no comments"),
	newHint(outside+strayBackslash, "a backslash starts an escape: double it"),
}

var tomlHints = []syntaxHint{
	newHint(outside+strayBackslash, backslashAdvice),
	newHint(outside+`"(?:[^"\\]|\\.)*\\"\s*$`, backslashAdvice),
	newHint(`^\s*(?://|/\*|;)|`+outside+`\s(?://|/\*|;\s*\S)`, "comments start with #"),
	newHint(`^\s*\{`+lineEnd+`|^\{`, "this looks like JSON: name the file .json"),
	newHint(`^---|^\s*- `, "this looks like YAML: name the file .yaml"),
	newHint(`^\s*(?:[\w.-]+|`+inQuotes+`)\s*:|`+outside+`[{,]\s*(?:[\w-]+|`+inQuotes+`)\s*:`, "write key = value, with = for the colon"),
	newHint(outside+`=[=>]`, "write key = value, with a single ="),
	newHint(`^\s*export\s+\w+=`, "this looks like a .env file: name it .env"),
	newHint(`^\s*\[[^\]]*$`, "close the bracket"),
	newHint(`^\s*[^"'=#\[]*(?:[^\w\s"'=#\[.-]|\w[ \t]+\w)[^"'=#]*=|^\s*\[+[^"'\],]*(?:[^\w\s"'\[\],.-]|\w +\w)[^"',]*\]`+lineEnd,
		"put a key in quotes if it has more than ASCII letters, digits, _ and -"),
	newHint(outside+`=`+lineEnd, `the value is missing: write "" for empty text, and quotes around text that starts with #`),
	newHint(outside+`=\s*`+inQuotes+`[^\s,;\]}#"']`, "a quote within text ends it: use the other kind of quotes around the text"),
	newHint(`^[^"'=]*=\s*\pL[^"'#]*["']`, "put text in quotes"),
	newHint(outside+`(?:"(?:[^"\\]|\\.)*|'[^']*)$`, `a quote is not closed: close it, escape a quote within text, or use """ for several lines`),
	newHint(tomlValue+`(?:True|TRUE|False|FALSE|(?i:yes|no|on|off))`+valueEnd, "write true or false, in lower case"),
	newHint(tomlValue+`(?i:null|nil|none)`+valueEnd, "TOML has no null: leave the key out"),
	newHint(`^[^\[{]*=\s*(?:`+inQuotes+`|[\d.]+|true|false|\[.*\])\s*[,;]`+lineEnd, "delete the comma or semicolon after the value"),
	newHint(`^[^\[{"']*=\s*[+-]?(?:\d+(?:[, ]\d+)+(?:\.\d+)?|\.\d+|\d+\.)`+lineEnd, "write a number as in 1000 or 0.5, and a list in square brackets"),
	newHint(`^[^\[{]*=\s*`+inQuotes+`\s*,`, "put a list in square brackets"),
	newHint(tomlValue+`0\d+`+valueEnd, "drop the leading zero, write 0o for octal, or put text in quotes"),
	newHint(tomlValue+`(?:[\d.]+ ?[a-zA-Zµ]{1,3} ?)+`+valueEnd, `put a duration or a size in quotes, as in "30s" or "10MB"`),
	newHint(outside+`(?:`+inQuotes+`|\d)\s+(?:`+inQuotes+`|\d+)\s*[,\]]`, "put a comma between the items"),
	newHint(outside+`=\s*(?:`+inQuotes+`|\d+|true|false)\s+[\w-]+\s*=`, "start a new line for each key"),
	newHint(`^\s*`+inQuotes+`\s*,?`+lineEnd, "in a list, put a comma after the item before; a key needs = and a value"),
	newHint(tomlValue+`(?:[^\s"'\[\]{}\d+#-]|\d+(?:\.\d+\.|[a-zA-Z/]))`, "put text in quotes"),
	newHint(`^\s*[\pL_][^=]*$`, "write key = value, and put text in quotes"),
	newHint(outside+`\[[^\]]*$`, "close the bracket"),
}

var yamlHints = []syntaxHint{
	newHint(`^[ -]*\t`, "a tab: indent with spaces"),
	newHint(outside+`"(?:[^"\\]|\\.)*\\(?:[^nt"\\]|"\s*$)`, backslashAdvice),
	newHint(`^\s*(?://|/\*|;)`, "comments start with #"),
	newHint(`^\s*[\w.-]+\s*=`, "write key: value, with a colon for the ="),
	newHint(`^\s*[\w.-]+:[^\s]`, "put a space after the colon"),
	newHint(`(?:^\s*|[:,-]\s+|\[\s*)[@%*&!|>`+"`]", "put text that starts with a sign in quotes"),
	newHint(`^[^"'#:]*:\s+[^\s"'#\[{][^#]*:(?:\s|$)`, "put text that has a colon in quotes"),
	newHint(`(?::|^\s*-)\s+(?:"(?:[^"\\]|\\.)*|'[^']*)$`, "a quote is not closed"),
	newHint(`(?::|^\s*-)\s+`+inQuotes+`\s*[^\s#]`, "text goes on after its closing quote"),
	newHint(`^\s*(?:[\w.-]+:|- )[^\[{]*$`, "check the indentation, and the colon of the line before"),
}

// escapedPath matches what "C:\temp" or ".\bin" becomes in double quotes, where no parser complains.
var escapedPath = regexp.MustCompile(`^(?:[C-Hcd]:[\a\x08\t\n\v\f\r\x1b\x{85}\x{2028}\x{2029}]|\.\.?[\a\x08\t\v\f\r\x1b])[a-z]`)

// isEscapedPath reports whether value looks like a Windows path whose backslash was read as an escape.
func isEscapedPath(value any) bool {
	text, _ := value.(string)
	return escapedPath.MatchString(text)
}
