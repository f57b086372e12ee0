package document

import (
	"strings"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/host"
)

// environmentFunctions read the granted environment variables, under an overlay that belongs to the document.
func environmentFunctions() []library.Function {
	return []library.Function{
		{Current: "Std.env", Params: "var: str", Result: "str", Fn: getEnv,
			Doc: "An environment variable, or null. The host has to allow reading one that the document has not set."},
		{Current: "Std.set_env", Params: "var: str, value: text",
			Fn:     func(m *vm.Machine, args []value.Value) (value.Value, error) { return overlay(m, args[0], args[1]) },
			Effect: changes, Doc: "Sets an environment variable, for this document only."},
		{Current: "Std.remove_env", Params: "var: str",
			Fn:     func(m *vm.Machine, args []value.Value) (value.Value, error) { return overlay(m, args[0], value.Null()) },
			Effect: changes, Doc: "Unsets an environment variable, for this document only."},
		{Current: "Std.env_vars", Result: "map", Fn: allEnv,
			Doc: "The environment variables that the host allows, with the document's own changes."},
	}
}

// envText makes a str of text from the process, which need not be UTF-8.
func envText(m *vm.Machine, text string) value.Value {
	return m.NewStr(strings.ToValidUTF8(text, "\uFFFD"))
}

func getEnv(m *vm.Machine, args []value.Value) (value.Value, error) {
	w, name := host.Of(m), args[0].Str()
	m.Scan(len(name))
	if v, changed := w.Env[name]; changed {
		return v, nil
	}
	text, set, err := w.Grants.Getenv(name)
	if !set {
		return value.Null(), err
	}
	return envText(m, text), nil
}

func overlay(m *vm.Machine, name, v value.Value) (value.Value, error) {
	w := host.Of(m)
	if w.Env == nil {
		w.Env = make(map[string]value.Value)
	}
	m.Charge(64)
	m.Scan(len(name.Str()))
	w.Env[name.Str()] = v
	return value.Void(), nil
}

func allEnv(m *vm.Machine, _ []value.Value) (value.Value, error) {
	h, w, all := &m.Heap, host.Of(m), m.NewMap()
	h.Step(100 + len(w.Env))
	for name, text := range w.Grants.Environ() {
		if _, changed := w.Env[name]; !changed {
			all.Put(h, envText(m, name), envText(m, text))
		}
	}
	for name, v := range w.Env {
		if !v.IsNull() {
			all.Put(h, value.Str(name), v)
		}
	}
	return all.Value(), nil
}
