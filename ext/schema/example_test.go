package schema_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"example.com/weft"
	"example.com/weft/ext/schema"
)

func Example() {
	ctx := context.Background()
	rules, err := schema.Compile(ctx, weft.File{Name: "service.json", Data: []byte(`{
		"required": ["name"],
		"properties": {"ports": {"items": {"type": "integer", "maximum": 65535}}}
	}`)})
	if err != nil {
		log.Fatal(err)
	}
	err = rules.Validate(ctx, weft.File{Name: "api.yaml", Data: []byte("ports:\n  - http\n  - 70000\n")})
	if first, ok := errors.AsType[*weft.Error](err); ok {
		fmt.Println(first)
		fmt.Println(first.More[1].Path, first.More[1].Pos.Line)
	}
	// Output:
	// api.yaml:1:1: the field `name` is missing
	// api.yaml:2:5: ports[0]: expected an integer, found "http"
	// api.yaml:3:5: ports[1]: expected at most 65535, found 70000
	// ports[1] 3
}
