package http

import (
	"cmp"
	"context"
	"sync"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

const (
	mostConnections = 64
	// assumedMemory stands in for the memory limit of a document that has none.
	assumedMemory = 4 << 30
	// taskCost is about the size of a request's goroutine, while it waits for its turn.
	taskCost = 8 << 10
)

// transfers is one document's requests that are under way. Their goroutines cannot charge the heap, so they draw on
// a share of the memory limit, and what they have drawn counts whenever the document's live memory is measured.
type transfers struct {
	turns chan struct{} // holds a token for each open connection
	// mostEach bounds one response, and mostInAll those that the document has not yet received.
	mostEach, mostInAll int64

	open    map[*transfer]struct{} // only the machine touches it
	sweepAt int

	mutex sync.Mutex
	drawn int64
}

// transfer is one request, from its start until the document has the response or no longer wants it.
type transfer struct {
	all  *transfers
	task *vm.Task
	size int
	// unwanted ends when the document has ended the task.
	unwanted context.Context
	stop     context.CancelFunc
	drawn    int64 // under all.mutex
}

func transfersOf(w *host.World) *transfers {
	all, ok := w.Transfers.(*transfers)
	if !ok {
		memory := cmp.Or(w.Limits.Memory, assumedMemory)
		all = &transfers{
			turns: make(chan struct{}, mostConnections), open: make(map[*transfer]struct{}),
			mostEach: memory / 4, mostInAll: memory / 2,
		}
		w.Transfers = all
	}
	return all
}

// start opens the account of a request that keeps size bytes alive. The caller must set its task.
func (all *transfers) start(size int) *transfer {
	all.sweepAt--
	if all.sweepAt < 0 {
		all.sweep()
	}
	t := &transfer{all: all, size: size}
	t.unwanted, t.stop = context.WithCancel(context.Background())
	return t
}

// sweep closes the transfers whose tasks were ended before their responses came.
func (all *transfers) sweep() {
	for t := range all.open {
		if t.task.Done() {
			t.close()
		}
	}
	all.sweepAt = len(all.open) / mostConnections
}

// Trace implements value.Traceable.
func (all *transfers) Trace(tracer *value.Tracer) {
	all.sweep()
	for t := range all.open {
		tracer.Bytes(taskCost + t.size)
	}
	all.mutex.Lock()
	defer all.mutex.Unlock()
	tracer.Bytes(int(all.drawn))
}

// draw takes n more bytes for the response.
func (t *transfer) draw(n int64) error {
	all := t.all
	all.mutex.Lock()
	defer all.mutex.Unlock()
	switch {
	case t.unwanted.Err() != nil:
		return context.Canceled
	case n > all.mostInAll-all.drawn:
		return value.Exceeded(source.MemoryLimit, "memory limit exceeded: the responses under way need more than %s", value.ByteSize(all.mostInAll))
	}
	t.drawn += n
	all.drawn += n
	return nil
}

// close stops the request and gives back all that it drew. It runs on the machine.
func (t *transfer) close() {
	t.stop()
	delete(t.all.open, t)
	t.all.mutex.Lock()
	defer t.all.mutex.Unlock()
	t.all.drawn -= t.drawn
	t.drawn = 0
}
