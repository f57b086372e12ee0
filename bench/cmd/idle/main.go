// Command idle links everything that the weft command does, and without arguments does nothing. Its time is what the
// size of the program and the initializers of its dependencies cost.
package main

import (
	"os"

	"example.com/weft/internal/tool/cli"
)

func main() {
	if len(os.Args) > 1 {
		os.Exit(cli.Main())
	}
}
