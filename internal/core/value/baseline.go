package value

// Baseline brings a fresh copy of a document back to its first state, so that the copy can serve call after call. It
// is a checkpoint of the journal, and knows of the little that the journal cannot undo.
type Baseline struct {
	heap   *Heap
	pinned int64
	// generators is set once one has been copied. Its state belongs to the machine, and cannot be seen from here.
	generators bool
}

// Record makes s the baseline of the copy that c makes. Close must follow CloneFrom.
func (c *Cloner) Record(s *Baseline) {
	*s = Baseline{heap: c.heap}
	c.baseline = s
}

// Close completes the baseline.
func (s *Baseline) Close() {
	s.pinned = s.heap.pinned
	s.heap.Checkpoint()
}

// Restore undoes what has changed since the baseline, and tells whether the document is then as it was. If it is not,
// it must not be used again.
func (s *Baseline) Restore() bool {
	const mostPinned = 64 << 10 // by indexes and by text that was parsed
	h := s.heap
	if s.generators || h.pinned-s.pinned > mostPinned {
		return false
	}
	h.Rollback()
	h.Checkpoint()
	return true
}
