package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"time"
)

const (
	setupVariable = "SOAK_SERVER"
	childLifetime = 10 * time.Minute
)

// child is the parent's end of a server process. They talk in JSON over its standard input and output.
type child struct {
	endpoint
	orders  *json.Encoder
	answers *json.Decoder
	close   func()
}

func startChild(s setup) (*child, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	temp, err := os.MkdirTemp("", "soak")
	if err != nil {
		return nil, err
	}
	ctx, kill := context.WithTimeout(context.Background(), childLifetime)
	encoded, encodeErr := json.Marshal(s)
	cmd := exec.CommandContext(ctx, program)
	cmd.Env, cmd.Stderr = append(os.Environ(), setupVariable+"="+string(encoded), "TMPDIR="+temp), os.Stderr
	in, inErr := cmd.StdinPipe()
	out, outErr := cmd.StdoutPipe()
	c := &child{orders: json.NewEncoder(in), answers: json.NewDecoder(out), close: func() {
		kill()
		_ = cmd.Wait() // It reports the kill.
		_ = os.RemoveAll(temp)
	}}
	if err = errors.Join(encodeErr, inErr, outErr); err == nil {
		err = cmd.Start()
	}
	if err == nil {
		err = c.answers.Decode(&c.endpoint)
	}
	if err != nil {
		c.close()
		return nil, fmt.Errorf("starting the server: %w", err)
	}
	return c, nil
}

func (c *child) ask(what order) (s sample, err error) {
	if err = c.orders.Encode(what); err == nil {
		err = c.answers.Decode(&s)
	}
	return s, err
}

// await samples until done holds or patience ends. The caller checks the last sample.
func (c *child) await(patience time.Duration, done func(sample) bool) (sample, error) {
	for end := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if s, err := c.ask(orderSample); err != nil || done(s) || time.Now().After(end) {
			return s, err
		}
	}
}
