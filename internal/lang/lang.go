// Package lang is the contract between the front ends below it and the engine that loads their files. A front end
// parses, checks and lowers; it runs nothing, and reads files only through its Context. Package registry has one
// Language for each.
package lang

import (
	"example.com/weft/internal/core/instrument"
	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/data/format"
	"example.com/weft/internal/lang/outline"
	"example.com/weft/internal/lang/query"
)

// Language is everything that the engine and the tools know of one language. Its functions keep no state, and report
// faults as a *source.Error or source.Errors. Before each, the caller charges TreeCost for each byte of the text.
type Language struct {
	// Name is also the extension of its files.
	Name    string
	Compile Frontend
	// Check finds faults without running anything, and answers q if that is not nil. Warnings go to c.Warn or into
	// the error. It returns the names of the files that it has judged as parts of this one.
	Check func(c *Context, file *source.File, q *query.Query) (imports []string, err error)
	// Format returns the text in the standard style.
	Format func(c *Context, file *source.File) (string, error)
	// Outline lists what the file declares.
	Outline func(c *Context, file *source.File) (*outline.Item, error)
	// Units, if it is set, returns what may follow a number in the file.
	Units func(c *Context, file *source.File) []query.Symbol

	// ExtendsJSON is set if a JSON text means in the language what it means in JSON.
	ExtendsJSON bool
	// Pure is set if a file can have no effects, so that a check goes on to evaluate it.
	Pure bool
	// AtInNames is set if `@` may be part of a name.
	AtInNames bool
	// ChargesTrees is set if Compile and Check charge for their trees themselves.
	ChargesTrees bool
}

// Host is what a front end may ask about the world around a file.
type Host interface {
	// Canonical returns the main name of a language or format, given any of its names, or "".
	Canonical(name string) string
	// FormatOfFile returns the language or format that a file's name stands for, or "".
	FormatOfFile(name string) string
	// FormatNames returns the names of all languages and formats.
	FormatNames() []string
	// IsLanguage tells whether a main name is that of a language.
	IsLanguage(name string) bool
	// DataFormat returns the format of a name if it holds only plain data, and otherwise nil.
	DataFormat(name string) *format.Format
	// IsInline tells whether an import holds its own content, and so names no file.
	IsInline(formatName, path string) bool
	// ReadImport reads a file, if the host has granted that.
	ReadImport(h *value.Heap, path string) ([]byte, error)
	// Identity returns the form in which two paths are compared.
	Identity(path string) string
	// Entries returns the files in a language that the host itself gave for the program.
	Entries(language string) []*source.File
	// Compiles returns the faults that keep a file in some language from compiling.
	Compiles(h *value.Heap, name, language string, data []byte) error
}

// Frontend compiles one language. It keeps no state, and reports faults as a *source.Error or source.Errors.
type Frontend func(c *Context, file *source.File) (*Module, error)

// TreeCost is about how many bytes of trees and code one byte of source text can turn into.
const TreeCost = 48

// Context is what a front end may use while it works on one file.
type Context struct {
	// Heap has the limits of the compilation, and owns the templates of plain data. The engine has already charged
	// for trees and code in proportion to the text; a front end charges for whatever can outgrow that, such as
	// macro expansion. A spent budget aborts, and the engine recovers.
	Heap *value.Heap
	// Warn reports something that is no fault.
	Warn func(*source.Error)
	// Quiet is set if nobody listens to warnings, so that none need be looked for.
	Quiet bool
	// Import is for a language whose imports are settled at compile time. The path is relative to the file, and
	// errors, such as a missing file or a cycle, point at the span.
	Import func(path string, at source.Span) (Imported, error)

	Host      Host
	Libraries *library.Table
	// For a language that has editions, Edition names the one that the host has chosen, and Importer that of the file
	// which imports this one. Either may be empty.
	Edition, Importer string
	// LanguageHint is set if only the default made the text one of this language. It says how to name another.
	LanguageHint string
	// Untrusted is set if the file may only declare, so that loading it runs nothing.
	Untrusted bool
	// Probes, if it is set, is the tool with which the code is to be instrumented.
	Probes instrument.Tool
	// Layers holds, for a check, the host's other files of the same document.
	Layers []Layer
}

// Layer is a file of any language or format that the host loads into a document beside another.
type Layer struct {
	Name, Format string
	Data         []byte
}

// Imported is a file as its importer sees it at compile time.
type Imported struct {
	// Module is set if the file's module has an Interface.
	Module *Module
	// Value is otherwise what the file evaluates to: plain data, fit to be a template.
	Value value.Value
}

// Module is a compiled file. It is immutable, and shared between documents.
type Module struct {
	// Code is the file's top level. It takes one argument for each of Needs.
	Code *vm.Code
	// Needs lists modules that run first, each once in a document. Their results are Code's arguments.
	Needs []*Module
	// Edition names the edition that the file was read in, if its language has them.
	Edition string
	// Members is set if Code declares members in its self. Otherwise Code's result is the file's value.
	Members bool
	// Document, if it is set, turns Code's result into the file's value as other languages see it. That value is
	// plain data whose objects are detached, and may hold functions in its fields, which become methods.
	Document func(m *vm.Machine, result value.Value) (value.Value, error)
	// Interface is the module's static description, for importers in the same language.
	Interface Interface
	// Locate, if it is set, finds the text that made a part of the file's value, as nearly as it can. For such a
	// module, a number that the target of an export cannot hold is an error there, and not a warning.
	Locate func(path value.Path) source.Location

	// Imports is what the file imported. With the file's text, it is all that it takes to compile it again.
	Imports []Import
	// Parts, if it is set, names what is in Code's result, so that a document which holds it can be saved.
	Parts func(result value.Value) Parts
}

// Import is one import of a module, under the path that it was asked for by.
type Import struct {
	Path string
	Imported
}

// Parts is what a module that has run holds, by names that any compilation of its text gives.
type Parts struct {
	// Functions holds the functions that other languages may call.
	Functions value.Attrs
	// Variables holds the top-level variables that functions use and that are plain data.
	Variables []Variable
}

// Variable is a part of a module's state.
type Variable struct {
	Name  string
	Value value.Value
	// Restore gives it a copy of v, or reports false if that has the wrong type.
	Restore func(h *value.Heap, v value.Value) bool
}

// Interface is what a statically typed module exports.
type Interface interface {
	// Exports returns the exported names, in order.
	Exports() []string
}
