// Command peers runs one .lua file on gopher-lua, .star file on Starlark or .js file on goja.
package main

import (
	"fmt"
	"os"

	"example.com/weft/bench/internal/peer"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: peers FILE.lua|FILE.star|FILE.js")
		os.Exit(2)
	}
	src, err := os.ReadFile(os.Args[1])
	if err == nil {
		err = peer.Run(os.Args[1], string(src), os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
