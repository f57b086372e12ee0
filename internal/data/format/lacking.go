package format

import (
	"path"
	"strings"

	"example.com/weft/internal/core/source"
)

// Lacking returns the error for a file whose extension is that of a well-known format which cannot be read, and nil
// for any other name. It is for a file that no format or language has claimed.
func Lacking(name string) *source.Error {
	what, advice := lackingFormat(strings.ToLower(path.Ext(name)))
	if what == "" {
		return nil
	}
	return source.Errorf(source.Runtime, "%s is named as %s, a format that Weft does not read", name, what).
		WithHint("%s; if the name misleads, give the format with --lang", advice)
}

func lackingFormat(extension string) (what, advice string) {
	switch extension {
	case ".xlsx", ".xlsm", ".xls", ".ods", ".numbers":
		return "a spreadsheet", "save the sheet as CSV"
	case ".plist":
		return "a property list", "convert it with `plutil -convert json`"
	case ".tf", ".tfvars", ".hcl":
		return "HCL", "convert it to JSON"
	case ".jsonnet", ".libsonnet", ".cue", ".pkl", ".dhall", ".nix":
		return "a program in another configuration language", "export it as JSON with that language's tool"
	case ".parquet", ".avro", ".orc", ".arrow", ".feather", ".sqlite", ".sqlite3":
		return "a binary table", "export it as CSV or JSON Lines"
	case ".cbor", ".msgpack", ".bson":
		return "binary data", "convert it to JSON"
	case ".gz", ".bz2", ".xz", ".zst":
		return "a compressed file", "unpack it first"
	}
	return "", ""
}
