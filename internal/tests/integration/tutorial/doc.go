// Package tutorial follows docs/tutorial.md as a reader does, and compares what happens with what the page shows.
//
// It acts on the page's fenced blocks, in their order:
//
//   - A go block is the file that the line before it names: "Create `app.go`:" or "Replace `app.go`:".
//   - A console block has commands, after "$ ", each with its output: "go run .", "go test" or curl.
//     A "go run ." without output starts the server, and one with output must fail.
//   - A log block is a line of the running server's log.
//   - An sh block sets the module up. A temporary workspace stands in for those, so nothing is fetched for them.
//
// In output, "…" stands for any text within a line.
package tutorial
