package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"
)

// largestMessage bounds what one message may make the server allocate.
const largestMessage = 64 << 20

var errTooLarge = errors.New("the message is too large")

// readMessage returns the body of the next message. It skips whatever is not a header block with a length, so that
// it finds its place again after a damaged message.
func readMessage(in *bufio.Reader) ([]byte, error) {
	length := int64(-1)
	for {
		line, err := in.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
		const header = "content-length:"
		text := strings.ToLower(strings.TrimSpace(string(line)))
		if at := strings.LastIndex(text, header); at >= 0 {
			length, err = strconv.ParseInt(strings.TrimSpace(text[at+len(header):]), 10, 64)
			if err != nil {
				length = -1
			}
		} else if text == "" && length >= 0 {
			break
		}
	}
	if length > largestMessage {
		if _, err := io.CopyN(io.Discard, in, length); err != nil {
			return nil, err
		}
		return nil, errTooLarge
	}
	var body bytes.Buffer
	_, err := io.CopyN(&body, in, length)
	return body.Bytes(), err
}

// sender writes whole messages. It is safe for concurrent use.
type sender struct {
	mutex sync.Mutex
	out   io.Writer
	err   error // the first failure; nothing is written after it
}

func (s *sender) send(message map[string]any) {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.err != nil {
		return
	}
	s.err = err
	if err == nil {
		_, s.err = s.out.Write(append(fmt.Appendf(nil, "Content-Length: %d\r\n\r\n", len(body)), body...))
	}
}

func (s *sender) failure() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.err
}

func (s *sender) notify(method string, params any) {
	s.send(map[string]any{"method": method, "params": params})
}

func (s *sender) reply(id json.RawMessage, result any, failure *responseError) {
	if failure != nil {
		s.send(map[string]any{"id": id, "error": failure})
	} else {
		s.send(map[string]any{"id": id, "result": result})
	}
}
