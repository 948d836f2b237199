package main

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// buildEdited builds the program as it would be after a change to one of its files.
func buildEdited(t *testing.T, file, from, to string) (binary string) {
	t.Helper()
	source, err := os.ReadFile(file)
	must(t, err)
	if !strings.Contains(string(source), from) {
		t.Fatalf("%s no longer has %q", file, from)
	}
	dir := t.TempDir()
	edited, overlay, binary := filepath.Join(dir, file), filepath.Join(dir, "overlay.json"), filepath.Join(dir, "conduit")
	must(t, os.WriteFile(edited, []byte(strings.Replace(string(source), from, to, 1)), 0o600))
	must(t, os.WriteFile(overlay, []byte(toJSON(object{"Replace": object{file: edited}})), 0o600))
	if out, err := exec.Command("go", "build", "-buildvcs=false", "-overlay", overlay, "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return binary
}

func TestGuard_ItDoesNotStartIfAHandlerLosesItsUser(t *testing.T) {
	binary := buildEdited(t, "articles.go",
		" Favorite(me *CurrentUser, slug string) (ArticleResponse, error) {", " Favorite(slug string) (ArticleResponse, error) { me := &CurrentUser{id: 1}")
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	serve := exec.CommandContext(ctx, binary, "serve", "-addr", "127.0.0.1:0")
	serve.Dir = t.TempDir()
	out, _ := serve.CombinedOutput()
	const want = "POST /api/articles/@slug/favorite: nothing builds *main.CurrentUser before its handler"
	if serve.ProcessState.ExitCode() != 1 || !strings.Contains(string(out), want) {
		t.Errorf("%v: %s", serve.ProcessState, out)
	}
}
