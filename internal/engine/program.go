package engine

import (
	"context"
	"path/filepath"
	"sync"

	"example.com/weft/internal/lang"
	"example.com/weft/internal/lang/stof/syntax"
	"example.com/weft/internal/value"
	"example.com/weft/internal/vm"
)

// Source is a file that the host hands over.
type Source struct {
	Name string
	// Data is kept, and must not be changed afterwards.
	Data []byte
	// Format is the language or format. If it is empty the name's extension decides, and failing that it is Stof.
	Format string
}

// Program is compiled files, from which any number of documents can be loaded. It is safe for concurrent use.
type Program struct {
	Options *Options
	entries []*unit

	template template

	mutex sync.Mutex
	// imports holds the files that documents have imported, so that each is read and compiled once.
	imports     map[importKey]*unit
	importBytes int64
}

// unit is one file, ready to load: compiled if it is in a language, and otherwise still its bytes.
type unit struct {
	name, format string
	data         []byte
	module       *lang.Module
	dialect      syntax.Dialect // whose rules apply to it as a whole
	size         int
}

// importKey has the importer's dialect because a Stof file without markers takes that.
type importKey struct {
	path, format string
	importer     syntax.Dialect
}

// Compile compiles the files of a document, which load in this order.
func Compile(ctx context.Context, options *Options, sources ...Source) (_ *Program, err error) {
	defer shield(&err)
	p := &Program{Options: options}
	h := value.NewHeap(options.Limits)
	h.Begin(ctx)
	for _, s := range sources {
		c := &compilation{program: p, owner: h}
		u, err := c.entry(s)
		if err != nil {
			return nil, err
		}
		p.entries = append(p.entries, u)
	}
	return p, nil
}

// shield is deferred by an entry point that does not go through Do.
func shield(err *error) {
	if r := recover(); r != nil {
		*err = vm.Recovered(r)
	}
}

func (p *Program) cached(key importKey) *unit {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.imports[key]
}

// remember caches an import, within the memory limit, and returns the unit that every document is to use.
func (p *Program) remember(key importKey, u *unit) *unit {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if earlier := p.imports[key]; earlier != nil {
		return earlier
	}
	if limit := p.Options.Limits.Memory; limit == 0 || p.importBytes+int64(u.size) <= limit {
		if p.imports == nil {
			p.imports = make(map[importKey]*unit)
		}
		p.imports[key] = u
		p.importBytes += int64(u.size) + 256
	}
	return u
}

// identity is the form in which two paths are compared.
func (p *Program) identity(path string) string {
	if p.Options.Grants.FS == nil {
		if absolute, err := filepath.Abs(path); err == nil {
			return absolute
		}
	}
	return filepath.Clean(path)
}
