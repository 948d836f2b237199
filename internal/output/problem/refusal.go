package problem

import "fmt"

// Refusal is an error that the client has caused, such as a malformed body. Its message may be shown to the client.
type Refusal struct {
	Status  int
	Message string
	Fields  []Field
}

// Refuse returns a Refusal with a formatted message and no fields.
func Refuse(status int, format string, args ...any) *Refusal {
	return &Refusal{Status: status, Message: fmt.Sprintf(format, args...)}
}

func (r *Refusal) Error() string { return r.Message }
