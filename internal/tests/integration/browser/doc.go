// Package browser drives the examples in headless Chromium. Its tests skip where there is none on PATH.
//
// To keep screenshots, name a folder: go test ./browser -screenshots /tmp
package browser
