package main

import (
	"context"
	"fmt"
	"maps"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"github.com/expr-lang/expr"
	"github.com/expr-lang/expr/vm"
)

// ruleExpression is workloads/rule.stof in expr and in CEL, which differ only in the name of a list's length.
const ruleExpression = `plan == "enterprise" || country == "de" && seats <= 25 && %s(addons) > 0`

// The two ways to run an expr program.
const exprFresh, exprReused = "expr.Run", "expr with a reused VM"

// A decision applies the rule to an account.
type decision func(account any) (bool, error)

// accounts returns requests that leave the rule at each of its tests. Half of them go all the way.
func accounts() []map[string]any {
	fields := func(plan, country string, seats int, addons ...any) map[string]any {
		return map[string]any{"plan": plan, "country": country, "seats": seats, "addons": append([]any{}, addons...)}
	}
	return []map[string]any{
		fields("team", "de", 12, "sso", "audit"),
		fields("enterprise", "us", 4000, "sso"),
		fields("team", "de", 25, "backup"),
		fields("team", "fr", 8, "sso"),
		fields("starter", "de", 3),
		fields("team", "de", 300, "audit"),
	}
}

// An account is a request as a Go struct.
type account struct {
	Plan    string   `json:"plan" expr:"plan"`
	Country string   `json:"country" expr:"country"`
	Seats   int      `json:"seats" expr:"seats"`
	Addons  []string `json:"addons" expr:"addons"`
}

// requests returns the accounts as maps, as structs, and as maps with a hundred fields that the rule does not read.
func requests() (plain, structs, wide []any) {
	for _, fields := range accounts() {
		typed := &account{Plan: fields["plan"].(string), Country: fields["country"].(string), Seats: fields["seats"].(int), Addons: []string{}}
		for _, addon := range fields["addons"].([]any) {
			typed.Addons = append(typed.Addons, addon.(string))
		}
		padded := maps.Clone(fields)
		for i := range 100 {
			padded[fmt.Sprint("unread", i)] = "text"
		}
		plain, structs, wide = append(plain, fields), append(structs, typed), append(wide, padded)
	}
	return plain, structs, wide
}

func rule(b *bench) (*report, error) {
	const weftStruct, weftWide, exprStruct = "Weft, given a struct", "Weft, given 100 more fields", "expr with a reused VM, given a struct"
	c := contest{name: "rule", repeats: b.size(100_000, 2)}
	plain, structs, wide := requests()
	for _, engine := range []struct {
		name     string
		compile  func(sample any) (decision, error)
		requests []any
	}{
		{"Weft", weftRule, plain}, {weftStruct, weftRule, structs}, {weftWide, weftRule, wide},
		{exprFresh, exprRule(false), plain}, {exprReused, exprRule(true), plain}, {exprStruct, exprRule(true), structs},
		{"cel-go", celRule, plain},
	} {
		decide, err := engine.compile(engine.requests[0])
		if err != nil {
			return nil, fmt.Errorf("%s: %w", engine.name, err)
		}
		c.contenders = append(c.contenders, contender{name: engine.name, do: decideAll(decide, engine.requests)})
	}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	n := float64(len(plain))
	for name, all := range f {
		f[name] = figure{cpu: all.cpu / n, allocations: all.allocations / n, allocated: all.allocated / n}
	}
	r, own := &report{tables: []table{costs("One call", c, f)}}, f.of("Weft")
	r.headline("Speed over "+exprReused, times(f.of(exprReused).cpu/own.cpu))
	r.headline("Speed over cel-go", times(f.of("cel-go").cpu/own.cpu))
	r.figure("Speed over "+exprFresh, times(f.of(exprFresh).cpu/own.cpu))
	r.figure("Speed over "+exprStruct, times(f.of(exprStruct).cpu/f.of(weftStruct).cpu))
	r.figure("Time with 100 unread fields over the time without", times(f.of(weftWide).cpu/own.cpu))
	return r, nil
}

// decideAll applies the rule to every account. Its result has a bit for each, in a byte, which is boxed without an
// allocation.
func decideAll(decide decision, requests []any) func() (any, error) {
	return func() (any, error) {
		var verdicts uint8
		for i, account := range requests {
			eligible, err := decide(account)
			if err != nil {
				return nil, err
			}
			if eligible {
				verdicts |= 1 << i
			}
		}
		return verdicts, nil
	}
}

func weftRule(any) (decision, error) {
	ctx := context.Background()
	doc, err := load("rule.stof", []byte(workload("rule.stof")))
	return func(account any) (bool, error) {
		result, err := doc.Call(ctx, "eligible", account)
		eligible, _ := result.Bool()
		return eligible, err
	}, err
}

func exprRule(reuse bool) func(any) (decision, error) {
	return func(sample any) (decision, error) {
		program, err := expr.Compile(fmt.Sprintf(ruleExpression, "len"), expr.Env(sample), expr.AsBool())
		run := expr.Run
		if reuse {
			run = new(vm.VM).Run
		}
		return func(account any) (bool, error) {
			result, err := run(program, account)
			return result == true, err
		}, err
	}
}

func celRule(any) (decision, error) {
	env, err := cel.NewEnv(cel.Variable("plan", cel.StringType), cel.Variable("country", cel.StringType),
		cel.Variable("seats", cel.IntType), cel.Variable("addons", cel.ListType(cel.StringType)))
	if err != nil {
		return nil, err
	}
	checked, issues := env.Compile(fmt.Sprintf(ruleExpression, "size"))
	if err := issues.Err(); err != nil {
		return nil, err
	}
	program, err := env.Program(checked, cel.EvalOptions(cel.OptOptimize))
	return func(account any) (bool, error) {
		result, _, err := program.Eval(account)
		return result == types.True, err
	}, err
}
