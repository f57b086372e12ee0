// Command weft evaluates, runs and tests documents that carry their own logic.
package main

import (
	"os"

	"example.com/weft/internal/tool/cli"
)

func main() { os.Exit(cli.Main()) }
