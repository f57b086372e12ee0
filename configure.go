package weft

import (
	"slices"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/engine"
)

// Option is a choice of the host's. Options come from the functions of this package and of the libraries under
// ext. Grants, functions, formats and values add up; of two other options that disagree, the later wins.
//
// Each option says where it applies. One that is given elsewhere changes nothing, and is reported through
// [WithWarnings]. Those given to [Compile] apply to every document of the program.
//
// Whatever an option refers to, such as a writer or a function, is used by every document that it applies to, and
// must be safe for concurrent use if they run at once.
type Option func(*settings)

type settings = engine.Options

// The kinds of work that an option may apply to.
const (
	reading    = 1 << iota // finding a file's language and imports, and parsing it
	running                // loading a document, and calling it
	overriding             // putting values in place before a load
	exporting
	decoding
	editing
	loading = reading | running | overriding
	anyWork = loading | exporting | decoding | editing
)

// option makes an Option that notes where it applies.
func option(name string, uses uint8, apply func(*settings)) Option {
	return Option(apply).named(name, uses)
}

func (apply Option) named(name string, uses uint8) Option {
	return func(o *settings) {
		o.Given = append(slices.Clip(o.Given), engine.Given{Name: name, Uses: uses})
		apply(o)
	}
}

// invalid is an option that makes whatever it is given to fail.
func invalid(err error) Option { return func(o *settings) { o.Invalid = err } }

func defaults() *settings {
	o := engine.NewOptions()
	o.Limits.Steps, o.Limits.Memory = defaultSteps, defaultMemory
	return o
}

// configure returns a changed copy of base, for a function that does some kinds of work. Options replace slices and
// never append to them, so base is untouched.
func configure(base *settings, options []Option, function string, work uint8) *settings {
	o := *base
	for _, apply := range options {
		if apply != nil {
			apply(&o)
		}
	}
	if o.HasHostFuncs && work&running != 0 {
		work |= decoding // of their arguments
	}
	for _, given := range o.Given[len(base.Given):] {
		// A host that hands one list to every function loses nothing by an option that is in force already.
		if given.Uses&work == 0 && !slices.Contains(base.Given, given) {
			notice(&o, "weft.%s does not apply to %s, and changes nothing there%s", given.Name, function, whereInstead(given))
		}
	}
	report(&o)
	return &o
}

func whereInstead(given engine.Given) string {
	switch given.Uses {
	case decoding:
		return "; give it to Unmarshal or to each Value.Decode"
	case exporting:
		return "; give it to Marshal or Export"
	case editing:
		return "; give it to Edit"
	}
	return "; give it to Compile or Load"
}

// notice keeps a warning about the options until all are known, since WithWarnings may come last.
func notice(o *settings, format string, args ...any) {
	o.Notices = append(slices.Clip(o.Notices), source.Errorf(source.Warning, format, args...))
}

// report gives the notices. They name Go's options, so a command with flags gets none.
func report(o *settings) {
	for _, e := range o.Notices {
		if o.Warn != nil && !o.Grants.Flags {
			o.Warn(e)
		}
	}
	o.Notices = nil
}

// start is configure for a function that begins from the defaults. It fails if an option is invalid.
func start(options []Option, function string, work uint8) (*settings, error) {
	o := configure(defaults(), options, function, work)
	if o.Invalid != nil {
		return nil, newError(o.Invalid)
	}
	return o, nil
}
