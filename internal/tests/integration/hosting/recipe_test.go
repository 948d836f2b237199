package hosting

import (
	"context"
	"database/sql"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"os"
	"strings"

	"connectrpc.com/connect"
	"golang.org/x/net/webdav"
	"google.golang.org/grpc"

	"github.com/flight/flight"
)

// This file holds the snippets of docs/mounting.md, word for word.

func mountMux(app *flight.Engine) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /users/{id}", func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "user ", r.PathValue("id"))
	})
	app.Mount("/legacy", mux) // GET /legacy/users/7 reaches the mux as /users/7.
}

type User struct{}

func mountGuardedMux(app *flight.Engine, mux *http.ServeMux) {
	legacy := app.Group("/legacy", nil)
	legacy.Use(func(*User) {})
	legacy.Mount("/", mux)
	legacy.Use(func(next flight.Handler) flight.Handler {
		return func(c *flight.Context) error {
			err := next(c)
			if to := c.Header().Get("Location"); strings.HasPrefix(to, "/") && !strings.HasPrefix(to, "//") {
				c.Header().Set("Location", "/legacy"+to)
			}
			return err
		}
	})
}

func mountGRPC(app *flight.Engine, server *grpc.Server) {
	app.Config.H2C = true // gRPC needs HTTP/2, which TLS also turns on.
	app.Mount("/shop.Orders", server).KeepPrefix().Stream().BodyLimit(-1)
}

func mountConnect(app *flight.Engine, path string, handler http.Handler) {
	app.Config.H2C = true // gRPC clients and two-way streams need HTTP/2.
	app.Mount(path, handler).KeepPrefix().Stream().BodyLimit(-1)
}

type txKey struct{}

func inTransaction(ctx context.Context, db *sql.DB, call func(context.Context) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := call(context.WithValue(ctx, txKey{}, tx)); err != nil {
		return err
	}
	return tx.Commit()
}

func grpcTransactions(db *sql.DB) grpc.ServerOption {
	return grpc.UnaryInterceptor(func(ctx context.Context, in any, _ *grpc.UnaryServerInfo, next grpc.UnaryHandler) (out any, err error) {
		err = inTransaction(ctx, db, func(ctx context.Context) error {
			out, err = next(ctx, in)
			return err
		})
		return out, err
	})
}

func connectTransactions(db *sql.DB) connect.Option {
	return connect.WithInterceptors(connect.UnaryInterceptorFunc(func(next connect.UnaryFunc) connect.UnaryFunc {
		return func(ctx context.Context, in connect.AnyRequest) (out connect.AnyResponse, err error) {
			err = inTransaction(ctx, db, func(ctx context.Context) error {
				out, err = next(ctx, in)
				return err
			})
			return out, err
		}
	}))
}

// mountWebDAV answers 413 to an upload past the body limit. If the upload came in chunks, the part
// within the limit stays in the file, because webdav.Dir writes in place.
func mountWebDAV(app *flight.Engine, folder string) {
	dav := &webdav.Handler{Prefix: "/dav", FileSystem: webdav.Dir(folder), LockSystem: webdav.NewMemLS()}
	app.Mount("/dav", dav).KeepPrefix()
}

func mountProxy(app *flight.Engine, backend *url.URL) {
	proxy := &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) { r.SetURL(backend) }}
	app.Mount("/store", proxy)
}

func mountSessions(app *flight.Engine, handler http.Handler) {
	app.Mount("/mcp", handler).KeepPrefix().Stream()
}

func mountFiles(app *flight.Engine, folder string) {
	app.Mount("/files", http.FileServerFS(os.DirFS(folder)))
}
