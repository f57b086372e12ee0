package main

import (
	"context"
	"fmt"
	"math"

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
type decision func(account map[string]any) (bool, error)

// accounts returns requests that leave the rule at each of its tests. Half of them go all the way.
func accounts() []map[string]any {
	account := func(plan, country string, seats int, addons ...any) map[string]any {
		return map[string]any{"plan": plan, "country": country, "seats": seats, "addons": append([]any{}, addons...)}
	}
	return []map[string]any{
		account("team", "de", 12, "sso", "audit"),
		account("enterprise", "us", 4000, "sso"),
		account("team", "de", 25, "backup"),
		account("team", "fr", 8, "sso"),
		account("starter", "de", 3),
		account("team", "de", 300, "audit"),
	}
}

func rule(b *bench) (*report, error) {
	c := contest{name: "rule", repeats: b.size(100_000, 2)}
	for _, engine := range []struct {
		name    string
		compile func() (decision, error)
	}{{"Weft", weftRule}, {exprFresh, exprRule(false)}, {exprReused, exprRule(true)}, {"cel-go", celRule}} {
		decide, err := engine.compile()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", engine.name, err)
		}
		c.contenders = append(c.contenders, contender{name: engine.name, do: decideAll(decide)})
	}
	f, err := b.measure(c)
	if err != nil {
		return nil, err
	}
	n := float64(len(accounts()))
	for name, all := range f {
		f[name] = figure{cpu: all.cpu / n, allocations: all.allocations / n, allocated: all.allocated / n}
	}
	r, own := &report{tables: []table{costs("One call", c, f)}}, f.of("Weft")
	r.atLeast("Speed over "+exprFresh, f.of(exprFresh).cpu/own.cpu, 1, times)
	r.atLeast("Speed over "+exprReused, f.of(exprReused).cpu/own.cpu, 1, times)
	r.atLeast("Speed over cel-go", f.of("cel-go").cpu/own.cpu, 1, times)
	// The rounding hides the runtime's own few allocations during a round.
	r.atMost("Allocations in a call", math.Round(own.allocations*100)/100, 1, count)
	return r, nil
}

// decideAll applies the rule to every account. Its result has a bit for each, in a byte, which is boxed without an
// allocation.
func decideAll(decide decision) func() (any, error) {
	requests := accounts()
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

func weftRule() (decision, error) {
	ctx := context.Background()
	doc, err := load("rule.stof", []byte(workload("rule.stof")))
	return func(account map[string]any) (bool, error) {
		result, err := doc.Call(ctx, "eligible", account)
		eligible, _ := result.Bool()
		return eligible, err
	}, err
}

func exprRule(reuse bool) func() (decision, error) {
	return func() (decision, error) {
		program, err := expr.Compile(fmt.Sprintf(ruleExpression, "len"), expr.Env(accounts()[0]), expr.AsBool())
		run := expr.Run
		if reuse {
			run = new(vm.VM).Run
		}
		return func(account map[string]any) (bool, error) {
			result, err := run(program, account)
			return result == true, err
		}, err
	}
}

func celRule() (decision, error) {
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
	return func(account map[string]any) (bool, error) {
		result, _, err := program.Eval(account)
		return result == types.True, err
	}, err
}
