package value

// Buffer builds text and charges for it as it grows. It is an io.Writer that never fails.
type Buffer struct {
	Heap *Heap
	// Data is the content. Code may append to it directly what it has made room for with Reserve.
	Data []byte
}

// Reserve makes room for n more bytes.
func (b *Buffer) Reserve(n int) {
	if n > cap(b.Data)-len(b.Data) {
		b.grow(n)
	}
}

func (b *Buffer) grow(n int) {
	old := cap(b.Data)
	capacity := max(len(b.Data)+n, old+old/2, 64)
	b.Heap.Charge(capacity)
	b.Heap.Scan(len(b.Data))
	b.Data = append(make([]byte, 0, capacity), b.Data...)
	b.Heap.Release(old)
}

// Add appends s.
func (b *Buffer) Add(s string) {
	b.Reserve(len(s))
	b.Data = append(b.Data, s...)
}

// AddByte appends c.
func (b *Buffer) AddByte(c byte) {
	b.Reserve(1)
	b.Data = append(b.Data, c)
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.Add(StringView(p))
	return len(p), nil
}

// Take returns the content, charged for, and empties the buffer.
func (b *Buffer) Take() string {
	if len(b.Data) < cap(b.Data)/2 || len(b.Data) < 1024 {
		b.Heap.Charge(len(b.Data))
		s := string(b.Data)
		b.Data = b.Data[:0]
		return s
	}
	s := StringView(b.Data)
	b.Data = nil
	return s
}
