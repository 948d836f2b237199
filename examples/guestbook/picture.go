package main

import (
	"bytes"
	"errors"
	"image"
	_ "image/gif" // each import adds a format to image.DecodeConfig
	_ "image/jpeg"
	_ "image/png"
	"io"
	"mime/multipart"
	"net/http"

	"github.com/flight/flight"
)

const (
	maxPicture = 2 << 20
	maxSide    = 8000
)

var (
	errTooLarge  = errors.New("must be at most 2 MiB, and 8,000 pixels a side")
	errNoPicture = errors.New("must be a PNG, JPEG or GIF image")
)

// readPicture checks an upload by its content. Its name and its declared type are only the client's word.
// Without an upload, it returns nil.
func readPicture(upload *multipart.FileHeader) ([]byte, error) {
	if upload == nil {
		return nil, nil
	}
	if upload.Size > maxPicture {
		return nil, errTooLarge
	}
	file, err := upload.Open()
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	size, _, err := image.DecodeConfig(bytes.NewReader(content))
	if err != nil {
		return nil, errNoPicture
	}
	if max(size.Width, size.Height) > maxSide {
		return nil, errTooLarge
	}
	return content, nil
}

func showPicture(c *flight.Context, store Store, id int64) ([]byte, error) {
	picture, err := store.Picture(c.Context(), id)
	if err != nil {
		return nil, err
	}
	if picture == nil {
		return nil, flight.Error(http.StatusNotFound, "no such picture")
	}
	_, format, err := image.DecodeConfig(bytes.NewReader(picture))
	if err != nil {
		return nil, err
	}
	c.Header().Set("Content-Type", "image/"+format)
	return picture, nil
}
