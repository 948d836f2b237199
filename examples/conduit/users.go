package main

import (
	"context"
	"database/sql"
	"errors"
	"net/http"

	"github.com/flight/flight"
)

const userSQL = `email, username, bio, image`

func (u *User) columns() []any { return []any{&u.Email, &u.Username, &u.Bio, &u.Image} }

// Users is the controller of accounts.
type Users struct {
	tx        *Tx
	tokens    *Tokens
	passwords *Passwords
}

// NewUsers makes the controller for one request.
func NewUsers(tx *Tx, tokens *Tokens, passwords *Passwords) *Users {
	return &Users{tx, tokens, passwords}
}

// Register makes an account.
func (u *Users) Register(ctx context.Context, in Registration) (UserResponse, error) {
	hash, err := u.passwords.hash(ctx, in.User.Password) // This comes before the first statement takes the lock.
	if err != nil {
		return UserResponse{}, err
	}
	if err := u.refuseTaken(0, &in.User.Email, &in.User.Username); err != nil {
		return UserResponse{}, err
	}
	id, err := one(u.tx, value[int64], `INSERT INTO users (email, username, password_hash) VALUES (?, ?, ?) RETURNING id`,
		in.User.Email, in.User.Username, hash)
	if err != nil {
		return UserResponse{}, err
	}
	token, err := u.tokens.issue(id)
	return UserResponse{User{Email: in.User.Email, Username: in.User.Username, Token: token}}, err
}

// Login returns a token for an email and a password. It only reads, so it stays out of the write transaction.
func (u *Users) Login(ctx context.Context, db *Database, in Credentials) (UserResponse, error) {
	var (
		user User
		id   int64
		hash string
	)
	err := db.reader.QueryRowContext(ctx, `SELECT `+userSQL+`, id, password_hash FROM users WHERE email = ?`, in.User.Email).
		Scan(append(user.columns(), &id, &hash)...)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return UserResponse{}, err
	}
	ok, err := u.passwords.matches(ctx, in.User.Password, hash)
	if err != nil {
		return UserResponse{}, err
	}
	if !ok {
		return UserResponse{}, flight.Error(http.StatusUnauthorized, "the email or the password is wrong")
	}
	user.Token, err = u.tokens.issue(id)
	return UserResponse{user}, err
}

// Show returns the current user's account, with the token that the request came with.
func (u *Users) Show(me *CurrentUser) (UserResponse, error) {
	user, err := one(u.tx, (*User).columns, `SELECT `+userSQL+` FROM users WHERE id = ?`, me.id)
	user.Token = me.token
	return UserResponse{user}, err
}

// Update changes the fields that were sent.
func (u *Users) Update(ctx context.Context, me *CurrentUser, in UserUpdate) (UserResponse, error) {
	if *in.User == (UserChanges{}) {
		return UserResponse{}, flight.Error(http.StatusUnprocessableEntity, "user needs at least one field")
	}
	var newHash *string
	if in.User.Password != nil {
		hash, err := u.passwords.hash(ctx, *in.User.Password) // This comes before the first statement takes the lock.
		if err != nil {
			return UserResponse{}, err
		}
		newHash = &hash
	}
	if err := u.refuseTaken(me.id, in.User.Email, in.User.Username); err != nil {
		return UserResponse{}, err
	}
	err := u.tx.exec(`UPDATE users SET email = coalesce(?, email), username = coalesce(?, username),
		password_hash = coalesce(?, password_hash), bio = coalesce(?, bio), image = coalesce(?, image) WHERE id = ?`,
		in.User.Email, in.User.Username, newHash, ifSent(in.User.Bio), ifSent(in.User.Image), me.id)
	if err != nil {
		return UserResponse{}, err
	}
	return u.Show(me)
}

// ifSent returns nil for a field that stays as it is. Null comes as "", which is how an empty one is stored.
func ifSent(field flight.Optional[string]) *string {
	if !field.Sent {
		return nil
	}
	return &field.Value
}

// refuseTaken fails if another account has the email or the name. The write lock keeps its answer true.
func (u *Users) refuseTaken(ownID int64, email, username *string) error {
	taken, err := all(u.tx, value[string], `
		SELECT 'user.email' FROM users WHERE email = ?2 AND id != ?1 UNION ALL
		SELECT 'user.username' FROM users WHERE username = ?3 AND id != ?1`, ownID, email, username)
	if err != nil || len(taken) == 0 {
		return err
	}
	refusal := flight.Error(http.StatusUnprocessableEntity, "already taken")
	for _, field := range taken {
		refusal.Fields = append(refusal.Fields, flight.FieldError{Field: field, In: "body", Message: "is already taken"})
	}
	return refusal
}
