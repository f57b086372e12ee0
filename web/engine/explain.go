//go:build js && wasm

package main

import (
	"encoding/json"
	"syscall/js"

	"example.com/weft"
)

func (r request) explain(sources []weft.File, path string) (reply, error) {
	program, err := r.compile(sources)
	if err != nil {
		return nil, err
	}
	return r.giveExplained(program.Explain(r.ctx, path))
}

func (d *document) explainCall(r request, function string, encoded js.Value) (reply, error) {
	args, err := r.takeAll(encoded)
	if err != nil {
		return nil, err
	}
	return r.giveExplained(d.ExplainCall(r.ctx, function, args...))
}

// giveExplained makes a failure that has a reason a part of the result, since that is what the caller asked about.
func (r request) giveExplained(v weft.Value, reason *weft.Reason, failure error) (reply, error) {
	if reason == nil {
		return nil, failure
	}
	tree, err := json.Marshal(reason)
	if err != nil {
		return nil, err
	}
	done, err := r.give(v, nil)
	if err != nil {
		return nil, err
	}
	done["result"] = map[string]any{"reason": string(tree), "text": reason.String(), "error": describe(failure, r.room)}
	return done, nil
}
