// Package engine loads files of every language and format into documents, and runs them. The public API is a thin layer
// over it.
//
// Compile prepares each of the host's files: one in a language goes through the front end that package registry has for
// it, and any other stays bytes. The result is a Program, which is immutable. Load runs its files, each over the ones
// before and all under the host's overrides, into a Document: a machine with a heap of its own. Imports are found by the
// walk of package imports as the code reaches them, and are kept in the program's workspace for later documents.
//
// Whatever touches a document's values runs inside its Do, which gives the call its budget and turns a spent one into an
// error. Values leave through CopyOut or an export, so the host never holds anything that the document can change.
package engine
