package main

import (
	"context"
	"errors"
	"strings"

	"github.com/dop251/goja"
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"

	"example.com/weft"
)

// seats is the argument of the one call that each private document gets. The call changes a field and its result
// depends on that field, so state that leaked between documents would show as a disagreement.
const seats = 40

func privateDocuments(b *bench) (*report, error) {
	newDocument, weftErr := privateWeft()
	newState, luaErr := privateLua()
	newRuntime, gojaErr := privateGoja()
	if err := errors.Join(weftErr, luaErr, gojaErr); err != nil {
		return nil, err
	}
	c := contest{name: "private", repeats: b.size(4000, 3), contenders: []contender{
		{name: "Weft", do: newDocument}, {name: gopherLua, do: newState}, {name: gojaName, do: newRuntime},
	}}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	r := &report{tables: []table{costs("One document and one call", c, f)}}
	r.headline("Speed over the faster of gopher-lua and goja", times(f.fastest(gopherLua, gojaName).cpu/f.of("Weft").cpu))
	return r, nil
}

func privateWeft() (func() (any, error), error) {
	ctx := context.Background()
	program, err := weft.Compile("plans.stof", []byte(plans(".stof")))
	return func() (any, error) {
		doc, err := program.Load(ctx)
		if err != nil {
			return nil, err
		}
		return doc.Call(ctx, "run", seats)
	}, err
}

// privateLua makes states as a host would for a sandbox: with small stacks, and only the libraries that compute.
func privateLua() (func() (any, error), error) {
	chunk, err := parse.Parse(strings.NewReader(plans(".lua")), "plans.lua")
	if err != nil {
		return nil, err
	}
	compiled, err := lua.Compile(chunk, "plans.lua")
	options := lua.Options{SkipOpenLibs: true, MinimizeStackMemory: true, RegistrySize: 256, RegistryMaxSize: 1 << 20}
	return func() (any, error) {
		state := lua.NewState(options)
		defer state.Close()
		for _, open := range []lua.LGFunction{lua.OpenBase, lua.OpenTable, lua.OpenString, lua.OpenMath} {
			state.Pop(open(state))
		}
		if err := state.CallByParam(lua.P{Fn: state.NewFunctionFromProto(compiled), Protect: true}); err != nil {
			return nil, err
		}
		err := state.CallByParam(lua.P{Fn: state.GetGlobal("run"), NRet: 1, Protect: true}, lua.LNumber(seats))
		return state.Get(-1), err
	}, err
}

func privateGoja() (func() (any, error), error) {
	program, err := goja.Compile("plans.js", plans(".js"), true)
	return func() (any, error) {
		vm := goja.New()
		if _, err := vm.RunProgram(program); err != nil {
			return nil, err
		}
		run, ok := goja.AssertFunction(vm.Get("run"))
		if !ok {
			return nil, errors.New("run is not a function")
		}
		return run(goja.Undefined(), vm.ToValue(seats))
	}, err
}
