package value

// markedFlag stands beside the other flags of a string.
const markedFlag = temporalFlag << 1

// Marked returns the string v with a mark that only IsMarked can see. A format uses it where two spellings read as the
// same data, so as to write back the one that it read.
func Marked(v Value) Value {
	v = Str(v.Str())
	v.n |= markedFlag
	return v
}

// IsMarked tells whether v was made by Marked.
func (v Value) IsMarked() bool { return v.IsStr() && v.n&markedFlag != 0 }
