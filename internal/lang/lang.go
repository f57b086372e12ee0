// Package lang is the contract between the front ends below it and the engine that loads their files. A front end
// parses, checks and lowers; it reads no file and runs nothing.
package lang

import (
	"example.com/weft/internal/core/source"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

// Frontend compiles one language. It keeps no state, and reports faults as a *source.Error or source.Errors.
type Frontend func(c *Context, file *source.File) (*Module, error)

// TreeCost is about how many bytes of trees and code one byte of source text can turn into.
const TreeCost = 48

// Context is what a front end may use while it compiles one file.
type Context struct {
	// Heap has the limits of the compilation, and owns the templates of plain data. The engine has already charged
	// for trees and code in proportion to the text; a front end charges for whatever can outgrow that, such as
	// macro expansion. A spent budget aborts, and the engine recovers.
	Heap *value.Heap
	// Warn reports something that is no fault.
	Warn func(*source.Error)
	// Import is for a language whose imports are settled at compile time. The path is relative to the file, and
	// errors, such as a missing file or a cycle, point at the span.
	Import func(path string, at source.Span) (Imported, error)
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
