package main

import (
	"encoding/json"
	"sync"

	"github.com/flight/flight/stream"
)

// channels is what one writes without a hub. It has no topics, IDs or replay, and waits for a slow subscriber.
func channels() fanout {
	var mu sync.Mutex
	var queues []chan *stream.Event
	serve := func(events *stream.SSE) error {
		queue := make(chan *stream.Event, 16)
		mu.Lock()
		queues = append(queues, queue)
		mu.Unlock()
		err := events.Send(stream.Event{Name: "subscribed"})
		for err == nil {
			select {
			case event := <-queue:
				err = events.Send(*event)
			case <-events.Context().Done():
				return nil
			}
		}
		return err
	}
	publish := func(event stream.Event) (err error) {
		if event.Data, err = json.Marshal(event.Data); err != nil {
			return err
		}
		mu.Lock()
		defer mu.Unlock()
		for _, queue := range queues {
			queue <- &event
		}
		return nil
	}
	return fanout{serve, publish}
}
