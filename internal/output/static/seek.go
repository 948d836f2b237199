package static

import (
	"errors"
	"io"
	"io/fs"
)

// seekable returns the file as an io.ReadSeeker, and reports whether it can really seek. It does not wrap the file, so
// that net/http can hand an *os.File to the kernel.
func seekable(file fs.File) (io.ReadSeeker, bool) {
	content, ok := file.(io.ReadSeeker)
	if !ok {
		return nil, false
	}
	_, err := content.Seek(0, io.SeekStart)
	return content, err == nil
}

// forwardSeeker serves a file that cannot seek, as in a zip archive, in constant memory.
// Seek only notes a position, and Read skips ahead to it.
type forwardSeeker struct {
	source                   io.Reader
	size, position, consumed int64
}

func (s *forwardSeeker) Seek(offset int64, whence int) (int64, error) {
	switch whence {
	case io.SeekCurrent:
		offset += s.position
	case io.SeekEnd:
		offset += s.size
	}
	if offset < s.consumed {
		return s.position, errors.New("static: the file cannot seek backwards")
	}
	s.position = offset
	return offset, nil
}

func (s *forwardSeeker) Read(p []byte) (int, error) {
	skipped, err := io.CopyN(io.Discard, s.source, s.position-s.consumed)
	s.consumed += skipped
	if err != nil {
		return 0, err
	}
	n, err := s.source.Read(p)
	s.consumed += int64(n)
	s.position = s.consumed
	return n, err
}
