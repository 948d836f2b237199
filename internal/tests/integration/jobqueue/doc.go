// Package jobqueue tests the manual's recipe for River against a real PostgreSQL.
package jobqueue
