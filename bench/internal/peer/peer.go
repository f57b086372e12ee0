// Package peer runs scripts on the interpreters, written in Go, that Weft is compared with.
package peer

import (
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/dop251/goja"
	lua "github.com/yuin/gopher-lua"
	"go.starlark.net/starlark"
	"go.starlark.net/syntax"
)

// Run runs a script in a new interpreter, which the extension of name picks: gopher-lua for .lua, Starlark for .star
// and goja for .js. The script's print function writes to out.
func Run(name, src string, out io.Writer) error {
	switch path.Ext(name) {
	case ".lua":
		return runLua(name, src, out)
	case ".star":
		return runStarlark(name, src, out)
	case ".js":
		return runJavaScript(name, src, out)
	}
	return fmt.Errorf("%s: the extension must be .lua, .star or .js", name)
}

func runLua(name, src string, out io.Writer) error {
	state := lua.NewState()
	defer state.Close()
	state.SetGlobal("print", state.NewFunction(func(call *lua.LState) int {
		texts := make([]string, call.GetTop())
		for i := range texts {
			texts[i] = call.ToStringMeta(call.Get(i + 1)).String()
		}
		_, _ = fmt.Fprintln(out, strings.Join(texts, "\t"))
		return 0
	}))
	chunk, err := state.Load(strings.NewReader(src), name)
	if err != nil {
		return err
	}
	return state.CallByParam(lua.P{Fn: chunk, Protect: true})
}

func runStarlark(name, src string, out io.Writer) error {
	thread := &starlark.Thread{Print: func(_ *starlark.Thread, line string) { _, _ = fmt.Fprintln(out, line) }}
	options := &syntax.FileOptions{Set: true, While: true, TopLevelControl: true, GlobalReassign: true, Recursion: true}
	_, err := starlark.ExecFileOptions(options, thread, name, src, nil)
	return err
}

func runJavaScript(name, src string, out io.Writer) error {
	vm := goja.New()
	if err := vm.Set("print", func(texts ...string) { _, _ = fmt.Fprintln(out, strings.Join(texts, " ")) }); err != nil {
		return err
	}
	_, err := vm.RunScript(name, src)
	return err
}
