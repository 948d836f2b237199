// Tour calls the server at its argument through the generated package api, and prints what it gets.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/oapi-codegen/nullable"

	"github.com/flight/flight/internal/tests/integration/publish/testdata/go/api"
)

var ctx = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	client := must(api.NewClientWithResponses(os.Args[1], api.WithRequestEditorFn(func(_ context.Context, r *http.Request) error {
		r.Header.Set("Authorization", "Bearer secret")
		return nil
	})))
	id := create(client)
	change(client, id)
	look(client)
	upload(client, id)
	fail(client)
}

func create(client *api.ClientWithResponses) uuid.UUID {
	due := nullable.NewNullableWithValue(time.Date(2025, 3, 1, 10, 0, 0, 0, time.UTC))
	tasks := *must(client.CreateTasksWithResponse(ctx, []api.TaskInput{
		{Title: "Water", State: api.StateOpen, Rank: new(api.TaskInputRankHigh), Cost: new("1.50"), Due: due},
		{Title: "Sow", State: api.StateDone},
		{Title: "Weed", State: api.StateDropped},
	})).JSON201
	fmt.Printf("created %d: %s %s %s %s\n", len(tasks), tasks[0].Title, tasks[0].State, tasks[0].Rank, tasks[0].Cost)
	return tasks[0].Id
}

func change(client *api.ClientWithResponses, id uuid.UUID) {
	task := must(client.ChangeTaskWithResponse(ctx, id, api.TaskChange{Title: nullable.NewNullableWithValue("Water well")})).JSON200
	fmt.Println("kept the date:", task.Title, task.Due.MustGet().Year())
	task = must(client.ChangeTaskWithResponse(ctx, id, api.TaskChange{Due: nullable.NewNullNullable[time.Time]()})).JSON200
	fmt.Println("cleared the date:", task.Title, task.Due.IsNull())
}

func look(client *api.ClientWithResponses) {
	listed := must(client.ListTasksWithResponse(ctx, &api.ListTasksParams{State: &[]api.State{api.StateOpen, api.StateDone}}))
	var states []api.State
	for _, task := range listed.JSON200.Rows {
		states = append(states, task.State)
	}
	slices.Sort(states)
	fmt.Println("filtered:", states, "by", listed.HTTPResponse.Request.URL.RawQuery)
	month := must(client.ShowMonthWithResponse(ctx, "2025", "03")).JSON200
	fmt.Println("month:", month.Year, month.Month)
}

func upload(client *api.ClientWithResponses, id uuid.UUID) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	must(must(form.CreateFormFile("file", "note.txt")).Write([]byte("hello")))
	must(must(form.CreateFormField("caption")).Write(must(json.Marshal(api.Caption{Text: "A note"}))))
	if err := form.Close(); err != nil {
		log.Fatal(err)
	}
	receipt := must(client.AttachFileWithBodyWithResponse(ctx, id, form.FormDataContentType(), &body)).JSON200
	fmt.Println("uploaded:", receipt.Name, receipt.Content, receipt.Caption)
}

func fail(client *api.ClientWithResponses) {
	problem := must(client.CreateTasksWithResponse(ctx, []api.TaskInput{{Title: " ", State: api.StateOpen}})).ApplicationproblemJSON422
	fmt.Println("refused:", problem.Status, (*problem.Errors)[0].Field)
	problem = must(client.ChangeTaskWithResponse(ctx, uuid.New(), api.TaskChange{})).ApplicationproblemJSON404
	fmt.Println("missing:", problem.Status, *problem.Detail)
}
