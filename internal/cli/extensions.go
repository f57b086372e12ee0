package cli

import "example.com/weft"

// extensions lists the opt-in libraries and formats, all of which the command has.
func extensions() []weft.Option {
	return []weft.Option{}
}
