package static

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/flight/flight/internal/common/diag"
)

// Section is the part of a reader that was unread when Measure was called. Its positions count from there.
//
// For several ranges, http.ServeContent reads on a goroutine whose panics it does not recover, and which it does not
// wait for. So Read turns a panic into an error, and reads nothing after finish.
type Section struct {
	source      io.ReadSeeker
	start, size int64

	// mu guards the fields below, and is held while source is read.
	mu       sync.Mutex
	position int64 // the offset of the next Read
	at       int64 // the offset at which source stands
	finished bool
}

// Measure returns the unread part of a reader. It returns nil if the reader cannot seek or reports no size, as with a
// pipe or a file in /proc. Unless there is an error, the reader's position is unchanged.
func Measure(reader io.Reader) (*Section, error) {
	source, ok := reader.(io.ReadSeeker)
	if info := stat(reader); !ok || info != nil && !info.Mode().IsRegular() {
		return nil, nil
	}
	start, err := source.Seek(0, io.SeekCurrent)
	if err != nil || seekTo(source, start) != nil {
		return nil, nil
	}
	end, err := source.Seek(0, io.SeekEnd)
	if err != nil {
		return nil, nil
	}
	if err := seekTo(source, start); err != nil || end <= start {
		return nil, err
	}
	return &Section{source: source, start: start, size: end - start}, nil
}

func seekTo(source io.Seeker, offset int64) error {
	at, err := source.Seek(offset, io.SeekStart)
	if err == nil && at != offset {
		return fmt.Errorf("a %T has moved to %d instead of %d", source, at, offset)
	}
	return err
}

// Size returns the length of the section in bytes.
func (s *Section) Size() int64 { return s.size }

// content returns the reader to serve. A whole *os.File is not wrapped, so that the kernel can send it.
func (s *Section) content() io.ReadSeeker {
	if file, ok := s.source.(*os.File); ok && s.start == 0 {
		return file
	}
	return s
}

// Seek only records the position, and Read moves the source. An error from Seek would reach the client as a 416.
func (s *Section) Seek(offset int64, whence int) (int64, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch whence {
	case io.SeekCurrent:
		offset += s.position
	case io.SeekEnd:
		offset += s.size
	}
	s.position = offset
	return offset, nil
}

func (s *Section) Read(p []byte) (n int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.finished {
		return 0, fs.ErrClosed
	}
	if s.position >= s.size {
		return 0, io.EOF
	}
	err = diag.Catch(func() (err error) {
		n, err = s.read(p[:min(int64(len(p)), s.size-s.position)])
		return err
	})
	return n, err
}

func (s *Section) read(p []byte) (int, error) {
	if s.at != s.position {
		if err := seekTo(s.source, s.start+s.position); err != nil {
			return 0, err
		}
	}
	n, err := s.source.Read(p)
	s.position += int64(n)
	s.at = s.position
	if errors.Is(err, io.EOF) && s.position < s.size {
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}

// finish ends the reading. If the source was read to its size, finish reads once more and returns any error, since a
// source that verifies a checksum fails only then.
func (s *Section) finish() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.finished = true
	if s.at < s.size {
		return nil
	}
	n, err := s.source.Read(make([]byte, 1))
	if n > 0 {
		return s.checkGrown()
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// checkGrown is called when the source has more bytes than were measured. It returns nil for a file that has grown
// since, and an error for a source whose Seek and Read disagree about its size.
func (s *Section) checkGrown() error {
	end, err := s.source.Seek(0, io.SeekEnd)
	if err == nil && end <= s.start+s.size {
		return fmt.Errorf("a %T reads more than the %d bytes that its Seek shows", s.source, s.size)
	}
	return err
}
