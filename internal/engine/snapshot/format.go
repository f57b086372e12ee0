// Package snapshot reads and writes Weft's binary form: a document, an object or one entry, with everything that it
// holds. docs/binary.md describes the bytes.
//
// Every release must open what an earlier one wrote. So the numbers in this file never change and are never used
// again, and nothing in a file depends on bytecode or on how the engine numbers kinds and units.
package snapshot

import (
	"example.com/weft/internal/lang/stof/edition"
)

// The frame around the sections.
const (
	magic        = "\x89WEFT\r\n\x1a"
	version      = 2                  // the latest; a file has the earliest that can say what it holds
	headerSize   = len(magic) + 2 + 8 // with the version and the size of the file
	checksumSize = 4
)

// The sections, in the order that they stand in and are read in.
const (
	sectionStrings = 1 + iota
	sectionBlobs
	sectionHead
	sectionTypes
	sectionCode
	sectionShapes
	sectionObjects
	sectionEntries
	sectionMetas
	sectionEntryContents
	sectionObjectContents
	sectionClasses
	sectionModules
	sectionPlaces // in a file it has the number placesInFile
	sectionsKnown

	// firstOptionalSection starts the sections that a reader which does not know them may skip.
	firstOptionalSection = 64
	placesInFile         = 80
)

// What a file holds.
const (
	holdsDocument = iota
	holdsObject
	holdsEntry
)

// The flags of the head.
const (
	headBare    = 1 << iota
	headPatch   // it completes source text
	headProgram // one of its modules is a program
	headMarks   // every assignment leaves a dirty mark; since version 2
	headEnd
)

// The forms of a function's text.
const (
	formDeclaration = iota
	formArrow
	formExpression
	formAsyncDeclaration
	formAsyncArrow

	formCaptures = 8 // added to a form; since version 2
)

// The origins of an object, which share a number with its shape.
const (
	originOwn      = iota
	originTop      // it is the object that the file is loaded into
	originRoot     // it is the root of its name
	originDropped  // and fields may still hold it
	originErased   // and fields that held it are gone
	originOutside  // it is not in the file, and is found by id
	originHeld     // source text has put it in a field
	originDeclared // source text has declared it as a type
	originChild    // source text has declared it without a field

	originBits = 4
)

// The parts that the content of an object has besides its fields.
const (
	hasParent = 1 << iota
	hasName
	hasPrototype
	hasID
	hasAttributes
	hasEntries
	hasNoName   // it loses the name that source text gave it
	hasAdoption // it is adopting; since version 2, like the next
	hasAdopter  // it is an adopted child
	hasEnd
)

// The sorts of entry.
const (
	sortFunction = iota
	sortExport   // a function of a module
	sortField
	sortOpaque
	sortDroppedFunction
	sortDroppedData
	sortOutsideFunction
	sortOutsideData
	sortDeclared // a function that source text has declared
)

// The parts that the content of an entry has.
const (
	entryMeta = 1 << iota
	entryID
	entryOwners
	entryMarks
	entryHome
	entryBound
	entryValue
	entryCaptures // since version 2
	entryEnd
)

// The flags of a meta.
const (
	metaConst = 1 << iota
	metaReadonly
	metaPrivate
	metaKeepsSelf
	metaHidden
	metaNotNull // since version 2, like the rest
	metaChecked
	metaRequired
	metaComputed
	metaEnd
)

// The flags of a class, and of one of its fields.
const (
	classDeclared = 1 << iota
	classPrivate
	classClosed // since version 2
	classEnd
)

const (
	fieldOptional = 1 << iota
	fieldComputed
	fieldEnd
)

// The tags of values.
const (
	tagVoid = iota
	tagNull
	tagFalse
	tagTrue
	tagInt
	tagFloat
	tagInt32
	tagFloat32
	tagMeasure
	tagBigInt
	tagFraction
	tagString
	tagTemporal
	tagBlob
	tagVersion
	tagPrompt
	tagList
	tagTuple
	tagSet
	tagMap
	tagBox
	tagObject
	tagFunction
	tagData
	tagShared   // the value that follows gets the next number
	tagAgain    // the value of a number
	tagAttached // in place of a field's value, the entry that the field is
	tagDecimal  // since version 2

	tagSmallInt = 128 // and all above: an int from 0 to 127
)

// dialects lists the languages whose functions and types are stored as text.
func dialects() [edition.Count]edition.ID {
	return [...]edition.ID{edition.Classic, edition.V09, edition.Ase, edition.V011, edition.Strict}
}

// firstDialects is how many of dialects version 1 has.
const firstDialects = 3

// flag returns bit if it is on, and otherwise 0.
func flag(on bool, bit int) int {
	if on {
		return bit
	}
	return 0
}
