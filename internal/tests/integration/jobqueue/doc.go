// Package jobqueue tests the recipe for River in docs/background.md against a real PostgreSQL.
//
// It kills the serving process in the middle of requests. Every request that got 200 must then
// have its job, and no request that failed may have one.
package jobqueue
