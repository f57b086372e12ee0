// Package weft loads and runs documents that carry their own logic: configuration, rules and data transformations
// written in Stof, Ase, Econ, asda or ASC, and plain data in JSON, YAML, TOML, XML, CSV and other formats.
//
// [UnmarshalFile] and [Unmarshal] read a document into a Go value, much as encoding/json does. To call a document's
// functions, [Compile] it once, [Program.Load] a private [Document] wherever one is needed, and use
// [Document.Call]. A service that runs its users' rules also has [Check], [Document.Atomically] and [Document.Reload].
// [Query], [Edit] and [Diff] work on data files.
//
// # The sandbox
//
// A document can reach no file, environment variable or network address that its host has not granted with an
// [Option], and prints nowhere unless the host gives it a place. [Limits] on steps, memory and depth are on by
// default, and a call ends soon after its context does. A document cannot catch either.
//
// # Go values
//
// Wherever a function takes an `any`, the value is copied into the document by the conventions of encoding/json:
// maps (with their keys sorted) and structs become objects, json tags apply, nil becomes null, and
// [encoding/json.Marshaler] and [encoding.TextMarshaler] are used. Beyond those, a [time.Duration] is a number with the
// unit ns, a []byte is a blob, [math/big.Int] and [math/big.Rat] are exact numbers, and a [Value] is itself. A value
// that holds itself, and a string that is not UTF-8, are errors that name the path. Code of the [Strict] edition gets a
// [time.Time] as milliseconds since 1970, every field whatever its tag omits, and a nil slice or map as an empty one.
//
// Values come out as a [Value]; see [Value.Decode].
//
// # Paths
//
// A path names a part of a document: db.hosts[0].port, or labels["app.kind"] for a name with a dot or a bracket.
// A number after a dot indexes a list if one is there, `\.` is a dot in a name, and <T> at the start is the type T.
// The empty path is the whole.
//
// # Errors
//
// Every error of this package is an [*Error].
package weft
