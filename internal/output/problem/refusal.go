package problem

import "fmt"

// Refusal is the error of a reader of requests: the client's mistake, in words that it may see.
type Refusal struct {
	Status  int
	Message string
	Fields  []Field
}

// Refuse makes a refusal without fields.
func Refuse(status int, format string, args ...any) *Refusal {
	return &Refusal{Status: status, Message: fmt.Sprintf(format, args...)}
}

func (r *Refusal) Error() string { return r.Message }
