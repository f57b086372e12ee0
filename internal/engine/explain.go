package engine

import (
	"context"
	"slices"

	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/path"
	"example.com/weft/internal/engine/explain"
	"example.com/weft/internal/lang/stof/host"
)

// Under is With, and compiles the program's files again if the options have other Probes.
func (p *Program) Under(ctx context.Context, options *Options) (_ *Program, err error) {
	if options.Probes == p.Probes {
		return p.With(options), nil
	}
	defer shield(&err)
	first := *p.Options
	first.Probes, first.Warn = options.Probes, nil // the warnings have been given
	made := &Program{workspace: &workspace{Options: &first, sources: p.sources}, entries: slices.Clone(p.entries)}
	h := value.NewHeap(first.Limits)
	h.Begin(ctx)
	for i, file := range p.entries {
		if file.module == nil {
			continue
		}
		text := value.Bytes(file.module.Code.At.File.Text)
		made.entries[i], err = newCompiler(made.workspace).entry(h, Source{Name: file.name, Data: text, Format: file.format})
		if err != nil {
			return nil, err
		}
		made.code = append(made.code, made.entries[i].module.Code)
	}
	return made.With(options), nil
}

// Explain loads the program under some options, and returns a copy of the value at a path with where it came from.
func (p *Program) Explain(ctx context.Context, options Options, text string) (v value.Value, reason *explain.Reason, err error) {
	steps, err := ParsePath(text)
	if err != nil {
		return v, nil, err
	}
	options.Probes = instrument.Origins{}
	p, err = p.Under(ctx, &options)
	if err != nil {
		return v, nil, err
	}
	d := newDocument(p.workspace, &options)
	d.onlyData = onlyData(p.entries)
	var observer *explain.Load
	err = d.Do(ctx, func(m *vm.Machine) error {
		observer = explain.NewLoad(m, d.Dialect)
		m.Observer = observer
		return d.loadEntries(p.entries)
	})
	if err != nil {
		return v, nil, err
	}
	err = d.Do(ctx, func(m *vm.Machine) error {
		subject, err := d.subjectAt(m, steps)
		if err != nil {
			return err
		}
		reason = observer.Explain(&m.Heap, subject, p.replacedSettings())
		v, err = d.CopyOut(m, subject.Value)
		return err
	})
	return v, reason, err
}

// subjectAt finds the value at a path, and the last field on the way to it.
func (d *Document) subjectAt(m *vm.Machine, steps path.Path) (s explain.Subject, err error) {
	s.Value = d.Value()
	if s.Value.Object() != m.Main() {
		s.Holder, s.Field = m.Main(), host.BareField
	}
	var whole value.Path
	for i, step := range steps {
		holder := m.Content(s.Value)
		s.Around = new(s)
		s.Value, err = d.member(m, holder, steps[:i+1])
		if err != nil {
			return s, err
		}
		key := step.In(holder.List() != nil || !step.IsName)
		whole, s.Rest = append(whole, key), append(s.Rest, key)
		s.Name = whole.Whole()
		if holder.Object() != nil {
			s.Holder, s.Field, s.Rest = holder.Object(), step.Name, nil
		}
	}
	return s, nil
}

// replacedSettings returns a function that lists the overrides of a path but the one that wins, the latest first.
func (p *Program) replacedSettings() func(value.Path) []*explain.Reason {
	files := make([]func(value.Path) Place, len(p.Settings))
	return func(at value.Path) (reasons []*explain.Reason) {
		var singles []*explain.Reason
		for i, setting := range p.Settings {
			if setting.File == nil {
				if len(setting.Path) == len(at) && p.locateSetting(setting)(at).Value.File != nil {
					singles = append(singles, &explain.Reason{Kind: explain.KindField, Override: p.label(setting)})
				}
				continue
			}
			if files[i] == nil {
				files[i] = p.locateValues(*setting.File)
			}
			if place := files[i](at); place.Value.File != nil && place.depth == len(at) {
				reasons = append(reasons, &explain.Reason{Kind: explain.KindField, At: place.Key, Text: explain.Excerpt(place.Value)})
			}
		}
		reasons = append(reasons, singles...)
		slices.Reverse(reasons)
		return reasons[min(len(reasons), 1):]
	}
}

// absorbing tells an observer of origins that the data of a file is about to go into an object. What it returns is to be
// called afterwards.
func (d *Document) absorbing(m *vm.Machine, into, data *value.Object, file *prepared) (done func()) {
	observer, listening := m.Observer.(*explain.Load)
	if !listening {
		return func() {}
	}
	locate := d.options.locator(file)
	from := host.Source{Label: file.name, Locate: func(at value.Path) source.Location {
		place := locate(at)
		if len(at) > 0 && place.Key.Start < locate(at[:len(at)-1]).Value.Start {
			return place.Value // the key of a cell is in the head of its table
		}
		return place.Key
	}}
	return observer.Absorbing(m, into, data, from, file.module != nil)
}

// ExplainCall calls a function with what arguments makes for it, and returns a copy of the result with the conditions
// that decided it. The reason is nil only if the function was never called.
func (d *Document) ExplainCall(ctx context.Context, target *CallTarget, arguments func(*value.Func) ([]value.Value, error)) (result value.Value, reason *explain.Reason, err error) {
	if d.options.Probes != instrument.Tool(instrument.Conditions{}) {
		return result, nil, source.Errorf(source.Runtime, "cannot explain a call: the program was not compiled for it").
			WithHint("give weft.WithExplanations() to Compile")
	}
	observer := explain.NewCall(d.dialect)
	defer func(outer value.Traceable) { d.Machine.Observer = outer }(d.Machine.Observer)
	d.Machine.Observer = observer
	err = d.Do(ctx, func(m *vm.Machine) error {
		fn, self, err := target.Find(m, d)
		if err != nil {
			return err
		}
		args, err := arguments(fn)
		if err != nil {
			return err
		}
		reason = observer.Start(&m.Heap, target.Name, fn, args)
		v, err := target.CallFound(m, d, fn, self, args)
		if err != nil {
			return err
		}
		observer.Result(&m.Heap, reason, v)
		result, err = d.CopyOut(m, v)
		return err
	})
	if reason != nil {
		observer.Finish(reason)
	}
	return result, reason, err
}
