// Package advice holds only tests. Each makes a mistake, reads the advice for it, and follows that.
package advice
