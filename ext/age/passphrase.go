package age

import (
	"fmt"
	"strconv"

	"filippo.io/age"

	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Work factors of scrypt. Each one more doubles the time and the memory.
const (
	usualWork = 18 // that of the age command: 256 MiB
	lightWork = 17 // fits the library's default memory limit
	mostWork  = 20
)

func scryptMemory(work int) int64 { return 1024 << work }

// derive charges for a run of scrypt, which cannot be interrupted, and runs it.
func derive(h *value.Heap, work int, run func()) {
	h.ChargeEach(scryptMemory(work), 1)
	h.Step(96 << work)
	run()
	h.Release(int(scryptMemory(work)))
	h.Refuel()
}

func passphraseRecipient(m *vm.Machine, passphrase value.Value) ([]age.Recipient, error) {
	m.Scan(len(passphrase.Str()))
	recipient, err := age.NewScryptRecipient(passphrase.Str())
	if err != nil {
		return nil, vm.Failf("", "the passphrase is empty")
	}
	work := usualWork
	if m.Available() < 2*scryptMemory(usualWork) {
		work = lightWork
	}
	recipient.SetWorkFactor(work)
	return []age.Recipient{passphraseSealer{h: &m.Heap, work: work, recipient: recipient}}, nil
}

func passphraseIdentity(m *vm.Machine, passphrase value.Value) ([]age.Identity, error) {
	m.Scan(len(passphrase.Str()))
	id, err := age.NewScryptIdentity(passphrase.Str())
	if err != nil {
		return nil, vm.Failf("", "the passphrase is empty")
	}
	id.SetMaxWorkFactor(mostWork)
	return []age.Identity{passphraseOpener{&m.Heap, id}}, nil
}

// passphraseSealer charges for the work of encrypting with a passphrase.
type passphraseSealer struct {
	h         *value.Heap
	work      int
	recipient *age.ScryptRecipient
}

// Wrap implements age.Recipient.
func (s passphraseSealer) Wrap(fileKey []byte) (stanzas []*age.Stanza, err error) {
	derive(s.h, s.work, func() { stanzas, err = s.recipient.Wrap(fileKey) })
	return stanzas, err
}

// passphraseOpener charges for the work that a file asks for, before it is done.
type passphraseOpener struct {
	h        *value.Heap
	identity *age.ScryptIdentity
}

// Unwrap implements age.Identity.
func (o passphraseOpener) Unwrap(stanzas []*age.Stanza) (fileKey []byte, err error) {
	work := 0 // a file of any other shape is refused without running scrypt
	if len(stanzas) == 1 && stanzas[0].Type == "scrypt" && len(stanzas[0].Args) == 2 {
		work, _ = strconv.Atoi(stanzas[0].Args[1])
	}
	if work > mostWork {
		return nil, fmt.Errorf("the file asks for a work factor of %d, and the most is %d", work, mostWork)
	}
	derive(o.h, max(work, 0), func() { fileKey, err = o.identity.Unwrap(stanzas) })
	return fileKey, err
}
