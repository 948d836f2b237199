// Package balancer tests the nginx configuration and the restart procedure of docs/production.md
// with real processes. Its tests run on Linux, and skip where nginx is absent.
package balancer
