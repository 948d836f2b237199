package container_test

import (
	"context"
	"fmt"
	"log"
	"reflect"

	"github.com/flight/flight/container"
)

type DB struct{}

func NewDB() *DB {
	fmt.Println("open")
	return &DB{}
}

func (*DB) Close() error {
	fmt.Println("close")
	return nil
}

type Tx struct{}

func Begin(*DB) (*Tx, func(error) error, error) {
	fmt.Println("begin")
	return &Tx{}, func(outcome error) error {
		if outcome != nil {
			fmt.Println("roll back")
		} else {
			fmt.Println("commit")
		}
		return nil
	}, nil
}

func Example() {
	c := container.New()
	c.Provide(container.Singleton, NewDB)
	c.Provide(container.Scoped, Begin)
	if err := c.Check(); err != nil {
		log.Fatal(err)
	}
	tx, _ := c.Lookup(reflect.TypeFor[*Tx]())

	var scope container.Scope
	for range 2 {
		_, err := tx.Get(&scope, nil)
		if err := scope.Finish(err); err != nil {
			log.Fatal(err)
		}
		scope.Reset()
	}
	if err := c.Shutdown(context.Background()); err != nil {
		log.Fatal(err)
	}
	// Output:
	// open
	// begin
	// commit
	// begin
	// commit
	// close
}

func ExampleService_Missing() {
	c := container.New()
	tx, err := c.Adopt(func(*DB) *Tx { return &Tx{} })
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(tx.Missing())
	// Output:
	// needs *container_test.DB (through ExampleService_Missing.func1), which nothing provides.
	//     Add app.Provide(<a constructor of *container_test.DB>)
}
