package main

import (
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
)

// hashRounds makes each guess at a password slow.
const hashRounds = 600_000

// Account is a name that only the holder of its password can sign in with.
type Account struct {
	ID, Name string
	Salt     string
	Rounds   int // It is kept with the hash, so that hashRounds can grow.
	Hash     []byte
}

func newAccount(name, password string) (account Account, err error) {
	account = Account{ID: rand.Text(), Name: name, Salt: rand.Text(), Rounds: hashRounds}
	account.Hash, err = account.hash(password)
	return account, err
}

// accepts is false for the zero Account. That is quicker to find out, but names are no secret: the book shows them.
func (a Account) accepts(password string) bool {
	hash, err := a.hash(password)
	return err == nil && subtle.ConstantTimeCompare(hash, a.Hash) == 1
}

func (a Account) hash(password string) ([]byte, error) {
	return pbkdf2.Key(sha256.New, password, []byte(a.Salt), a.Rounds, sha256.Size)
}
