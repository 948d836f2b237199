package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestCrash_AcknowledgedWritesSurviveAKill(t *testing.T) {
	const writers, writesEach, killAfter = 16, 100, 200
	dir := t.TempDir()
	if output, err := exec.Command("go", "build", "-o", filepath.Join(dir, "conduit"), ".").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	first := startServer(t, dir)
	var ann UserResponse
	if status, err := first.call("", "POST", "/users", account("ann", "secret"), &ann); status != 201 {
		t.Fatalf("signing up gave %d, %v", status, err)
	}

	acknowledged := make(chan Article)
	var group sync.WaitGroup
	for writer := range writers {
		group.Go(func() {
			for n := range writesEach {
				var got ArticleResponse
				status, err := first.call(ann.User.Token, "POST", "/articles", draft("Same", fmt.Sprint(writer, n), "a", "b"), &got)
				if err != nil {
					return // the server is gone
				}
				if status != 201 {
					t.Errorf("a concurrent write gave %d", status)
					return
				}
				acknowledged <- got.Article
			}
		})
	}
	go func() { group.Wait(); close(acknowledged) }()
	var articles []Article
	for article := range acknowledged {
		articles = append(articles, article)
		if len(articles) == killAfter {
			first.kill()
		}
	}
	if len(articles) < killAfter || len(articles) == writers*writesEach {
		t.Fatalf("the kill did not come amid the writes: %d were acknowledged", len(articles))
	}

	second := startServer(t, dir)
	if status, err := second.call(ann.User.Token, "GET", "/user", "", &UserResponse{}); status != 200 {
		t.Errorf("the token gave %d, %v after the restart", status, err)
	}
	for _, want := range articles {
		var got ArticleResponse
		if status, err := second.call("", "GET", "/articles/"+want.Slug, "", &got); toJSON(got.Article) != toJSON(want) {
			t.Errorf("%s gave %d, %v, %+v", want.Slug, status, err, got)
		}
	}
}

type server struct {
	url  string
	kill func()
}

// startServer runs the binary in dir, with no settings, on a free port that it reads from the log.
func startServer(t *testing.T, dir string) server {
	log, logWriter, err := os.Pipe()
	must(t, err)
	command := exec.Command(filepath.Join(dir, "conduit"), "serve", "--addr", "127.0.0.1:0")
	command.Dir, command.Env, command.Stdout, command.Stderr = dir, []string{}, logWriter, logWriter
	must(t, command.Start())
	must(t, logWriter.Close())
	kill := sync.OnceFunc(func() {
		_ = command.Process.Kill() // SIGKILL
		_ = command.Wait()
		_ = log.Close()
	})
	t.Cleanup(kill)
	address := regexp.MustCompile(`127\.0\.0\.1:\d+`)
	for lines := bufio.NewScanner(log); lines.Scan(); t.Log(lines.Text()) {
		if found := address.FindString(lines.Text()); found != "" {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return server{"http://" + found + "/api", kill}
		}
	}
	t.Fatal("the server did not start")
	return server{}
}

func (s server) call(token, method, path, body string, result any) (int, error) {
	request, err := http.NewRequest(method, s.url+path, strings.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Token "+token)
	}
	response, err := (&http.Client{Timeout: 30 * time.Second}).Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	return response.StatusCode, json.NewDecoder(response.Body).Decode(result)
}
