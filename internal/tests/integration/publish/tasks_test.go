package publish

import (
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/flight/flight/engine"
)

type State string

func (State) OpenAPISchema() string {
	return `{"enum": ["open", "done", "dropped"], "description": "Where a task stands"}`
}

type (
	Task struct {
		ID    uuid.UUID       `json:"id" openapi:"readonly"`
		Title string          `json:"title" validate:"notblank,max=80" doc:"Shown in lists" example:"Water the plants"`
		State State           `json:"state" validate:"oneof=open done dropped"`
		Rank  string          `json:"rank" default:"low" validate:"oneof=low high"`
		Cost  decimal.Decimal `json:"cost"`
		Due   *time.Time      `json:"due"`
	}
	NewTasks struct {
		engine.Input
		Tasks []Task `body:"json" validate:"min=1,max=100"`
	}
	TaskChange struct {
		engine.Input
		Title engine.Optional[string]    `json:"title" validate:"notblank"`
		State engine.Optional[State]     `json:"state"`
		Due   engine.Optional[time.Time] `json:"due"`
	}
	TaskFilter struct {
		engine.Input
		States []State `query:"state,comma"`
		Limit  int     `query:"limit" default:"20" validate:"min=1,max=100"`
	}
	TaskKey struct {
		engine.Input
		ID uuid.UUID `path:"task" doc:"The task's id"`
	}
	Month struct {
		Year  int `json:"year"`
		Month int `json:"month"`
	}
	Caption struct {
		Text string `json:"text" validate:"required"`
	}
	Attachment struct {
		engine.Input
		File    *multipart.FileHeader `form:"file" validate:"required"`
		Caption Caption               `form:"caption"`
	}
	Receipt struct {
		Name    string `json:"name"`
		Content string `json:"content"`
		Caption string `json:"caption"`
	}
	Page[T any] struct {
		Rows []T  `json:"rows" openapi:"notnull"`
		Next *int `json:"next"`
	}
)

// board serves one client, which waits for each answer.
type board map[uuid.UUID]*Task

// addTasks adds what the generated clients call.
func addTasks(app *engine.Engine, r *engine.Router) {
	b := board{}
	app.ProvideScoped(b.find)
	r.Post("/tasks", b.create).OperationID("createTasks").Status(http.StatusCreated).Scopes("tasks:write").RefuseUnknown()
	r.Get("/tasks", b.list).OperationID("listTasks").Scopes("tasks:read")
	r.Patch("/tasks/@task", change).OperationID("changeTask").Errors(http.StatusNotFound)
	r.Post("/tasks/@task/files", attach).OperationID("attachFile").Errors(http.StatusNotFound)
	r.Get("/months/@year:[0-9]{4}/@month:[0-9]{2}", func(year, month int) Month { return Month{year, month} }).OperationID("showMonth")
}

func (b board) find(key TaskKey) (*Task, error) {
	if task := b[key.ID]; task != nil {
		return task, nil
	}
	return nil, engine.Error(http.StatusNotFound, "no such task")
}

func (b board) create(in NewTasks) []Task {
	for i := range in.Tasks {
		in.Tasks[i].ID = uuid.New()
		b[in.Tasks[i].ID] = new(in.Tasks[i])
	}
	return in.Tasks
}

func (b board) list(filter TaskFilter) Page[Task] {
	page := Page[Task]{Rows: []Task{}}
	for task := range maps.Values(b) {
		if slices.Contains(filter.States, task.State) {
			page.Rows = append(page.Rows, *task)
		}
	}
	return page
}

func change(task *Task, in TaskChange) Task {
	if in.Title.Sent {
		task.Title = in.Title.Value
	}
	if in.Due.Null {
		task.Due = nil
	} else if in.Due.Sent {
		task.Due = &in.Due.Value
	}
	return *task
}

func attach(_ *Task, in Attachment) (Receipt, error) {
	file, err := in.File.Open()
	if err != nil {
		return Receipt{}, err
	}
	defer file.Close()
	content, err := io.ReadAll(file)
	return Receipt{in.File.Filename, string(content), in.Caption.Text}, err
}
