package main

import (
	"strings"
	"unicode"

	"github.com/go-playground/validator/v10"

	"github.com/flight/flight"
)

// User is an account as its owner sees it.
type User struct {
	Email    string `json:"email"`
	Token    string `json:"token" doc:"For the header Authorization, after the word Token"`
	Username string `json:"username"`
	Bio      string `json:"bio"`
	Image    string `json:"image"`
}

// UserResponse wraps an account.
type UserResponse struct {
	User User `json:"user"`
}

// Registration is the input for signing up.
type Registration struct {
	flight.Input
	User *struct {
		Username string `json:"username" validate:"required,max=100,username"`
		Email    string `json:"email" validate:"required,email" example:"reader@example.com"`
		Password string `json:"password" validate:"required" openapi:"format=password"`
	} `json:"user" validate:"required"`
}

// Credentials are the input for signing in.
type Credentials struct {
	flight.Input
	User *struct {
		Email    string `json:"email" validate:"required"`
		Password string `json:"password" validate:"required"`
	} `json:"user" validate:"required"`
}

// UserUpdate is the input for changing an account.
type UserUpdate struct {
	flight.Input
	User *UserChanges `json:"user" validate:"required"`
}

// UserChanges has nil for what stays as it is. Null clears the bio or the image.
type UserChanges struct {
	Username *string                 `json:"username" validate:"omitnil,max=100,username"`
	Email    *string                 `json:"email" validate:"omitnil,email"`
	Password *string                 `json:"password" validate:"omitnil,min=1"`
	Bio      flight.Optional[string] `json:"bio" doc:"Null clears it"`
	Image    flight.Optional[string] `json:"image" doc:"Null clears it"`
}

// isUsername accepts the names that can be a segment of a profile's path.
func isUsername(field validator.FieldLevel) bool {
	name := field.Field().String()
	return strings.Trim(strings.TrimSpace(name), ".") != "" && !strings.ContainsFunc(name, unicode.IsControl)
}
