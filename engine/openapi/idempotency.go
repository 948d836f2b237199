package openapi

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/flight/flight/internal/common/httpheader"
)

// keyStatuses are those with which the middleware of package idempotency refuses a request.
var keyStatuses = []int{http.StatusBadRequest, http.StatusConflict, http.StatusUnprocessableEntity}

func (op *operation) takesKey() bool { return op.route.TakesKey && !httpheader.IsSafe(op.Method) }

// describeKey adds the headers of package idempotency. An input that reads the key itself keeps its own description.
func (op *operation) describeKey() {
	key := parameter{
		Name: httpheader.IdempotencyKey, In: "header", Schema: typed("string"),
		Description: "A unique text of up to 255 bytes. A retry with the same key gets the first response, and does nothing again.",
	}
	if !slices.ContainsFunc(op.Parameters, key.isSame) {
		op.Parameters = append(op.Parameters, key)
	}
	if conflict := op.Responses[strconv.Itoa(http.StatusConflict)]; conflict != nil {
		conflict.addHeader("Retry-After", "Seconds to wait, if the first request with the key is still running.")
	}
	if success := op.Responses[strconv.Itoa(op.route.Status)]; success != nil {
		success.addHeader(httpheader.IdempotentReplayed, `"true" if this is the stored response to an earlier request.`)
	}
}
