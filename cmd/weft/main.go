// Command weft evaluates, runs and tests documents that carry their own logic.
package main

import (
	"os"
	_ "time/tzdata" // so that zones work on a machine without the database

	"example.com/weft/internal/tool/cli"
)

func main() { os.Exit(cli.Main()) }
