// Package edition says in what the editions of Stof, and Ase, differ. Each is one row of named choices, written as its
// difference from the edition before it.
//
// Code asks for the choice that it needs, never for the edition, so a new edition is a new row and nothing else. The
// parser reads the row's Grammar. The lowering settles most other choices while it compiles, and they then cost
// nothing; the rest are read by the rules and the library, off the machine's fast paths.
package edition

import (
	"sync"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
)

// ID names an edition. Ase counts as one, since it shares Stof's parser and rules.
type ID uint8

// The editions.
const (
	Classic ID = iota
	V09
	Ase
	V011
	Strict
)

// Count is the number of editions, for tables that are indexed by ID.
const Count = int(Strict) + 1

var rows = sync.OnceValue(func() *[Count]Choices {
	return &[Count]Choices{Classic: classic(), V09: v09(), Ase: ase(), V011: v011(), Strict: strict()}
})

// Choices returns the edition's row, which must not be changed.
func (id ID) Choices() *Choices { return &rows()[id] }

func (id ID) String() string { return id.Choices().Name }

// Named returns the edition of a name: "classic", "current" or "0.9", "0.11", "strict" or "ase".
func Named(name string) (ID, bool) {
	for id := range ID(Count) {
		if id.String() == name {
			return id, true
		}
	}
	return V09, name == "0.9"
}

func classic() Choices {
	return Choices{
		Name: "classic", Units: unit.Classic, Vocabulary: library.Classic,
		Grammar: UnicodeNames | HashStrings | LooseEscapes | WildVersions | Ranges | TypeDecls | DottedKeys | BlockValues |
			DropStmts | PrefixIf | GreedyWords | ScopedCalls,
		Values:    Values{PrintsDataIDs: true},
		Casts:     Casts{ClampsToInt: true},
		Objects:   Objects{Redeclare: MergeValues, PrivateFunctions: true, Decorators: true, ExportAttribute: true},
		Libraries: Libraries{Boxes: true, SortsExports: true},
		Imports:   Imports{PackageFolder: "__stof__", PluralManifest: true},
	}
}

func ase() Choices {
	c := classic()
	c.Name = "ase"
	c.Vocabulary = library.Ase
	c.Grammar |= RefWords
	c.CopiesKeepAliases = true
	c.SizedNumbers = true
	c.Redeclare = ReopenObjects
	c.FuncFieldsMustExist = true
	return c
}

func v09() Choices {
	return Choices{
		Name: "current", Units: unit.Current, Vocabulary: library.Current, NeedsMarker: true,
		Grammar: DashedNames | LooseNumbers | Blobs | LineBreaks | TripleStrings | Decimals | RootBlocks | ConstFields |
			ExprBodies | SignatureTypes | ImportWith | TailReturns | Labels | BitAssign | ChainPrefix | BraceLiterals |
			AsyncExprs | TieredOperators | Patterns | LibraryCalls | ComputedTargets | ShortArrows | Spreads,
		Names: Names{
			SeesCallers: true, Captures: true, ThisKeyword: true, CallsVariables: true, IterableVariable: true,
			LoneNamesAreObjects: true, GlobalObjectNames: true, RootsKeepNames: true, LibraryBeforeObject: true,
			TypesFromSelf: true, NearestType: true, LenientChains: true,
		},
		Control: Control{
			VoidIsNull: true, References: true, StrayJumpsDoNothing: true, JumpsLeaveBlocks: true, MeasuredLoops: true,
			ArrowsReturnAnything: true, ArrowsJoinObjects: true, DefaultsUseCallersSelf: true, FirstOwnerIsSelf: true,
			CatchesValues: true, Promises: true, Preemptive: true, IgnoresTestValues: true, FuncsInDefinitionOrder: true,
		},
		Values: Values{
			Shares: true, BoolsAreNumbers: true, NaNIsTrue: true, FunctionsHaveIdentity: true, ObjectsAreOrdered: true,
			OneWayVersionText: true, BuildsOrderVersions: true, ExactRatios: true, CommonUnitEquality: true,
			AnglesAsWritten: true, SkipsNullHoles: true, ListAndVer: true,
		},
		Casts: Casts{
			KeepsTypes: true, ConvertsArguments: true, NarrowCollectionCasts: true, TextCastsToCharacters: true,
			TextTruncatesToInt: true, CastsAcrossFamilies: true,
		},
		Objects: Objects{
			Redeclare: ReplaceValues, OneNameSpace: true, ObjectAttributes: true, ObjectsHaveIDs: true,
			ConditionalMembers: true, PrototypeObjects: true, Constructors: true, LenientOn: true, ReadonlyRaises: true,
			AssignsPrivateFields: true, UnselfAttribute: true,
		},
		Libraries: Libraries{
			MovesReadonly: true, RunArguments: true, NaNAngles: true, SignKeepsUnit: true, TextSuppressesCommas: true,
			ExtremesByOrdering: true,
		},
		Imports: Imports{
			PackageFolder: "stof", DotStartsRelative: true, SkipsUnknownFormats: true, ImportsOnce: true,
			ImportsEmptyInput: true, ZippedPackages: true, InitsWaitForImporter: true, ParsesStofByDefault: true,
		},
	}
}

func v011() Choices {
	c := v09()
	c.Name = "0.11"
	c.Grammar |= TightNotNull

	c.SeesCallers = false
	c.HidesCallers = true
	c.CapturesFirst = true
	c.GlobalObjectNames = false
	c.PathsStartAtRoots = true
	c.TypesByPathSuffix = true
	c.StarterRunsOn = true

	c.NullArithmetic = true
	c.OverflowToFloat = true
	c.DividesByZero = true
	c.SkipsNullHoles = false
	c.ExactPoundsAndYobi = true
	c.SpellsInfinity = true
	c.SignatureTypeNames = true

	c.Redeclare = ReopenChildren
	c.InheritedSteps = true
	c.BoundedIDs = true
	c.ReadableExport = true
	c.MarkupByAttributes = true

	c.AtStartsSegment = true
	c.BesideImporterOnly = true
	c.SkipsUnknownFormats = false
	c.UnknownFilesAreText = true
	return c
}

func strict() Choices {
	c := v011()
	c.Name = "strict"
	c.Grammar &^= DashedNames
	c.Grammar |= RequiredFields | ListTypes | BraceObjects | FencedCoalesce

	c.LexicalNames = true
	c.StepsGoDown = true
	c.MissingIsError = true
	c.AssignmentsMakeNoWay = true
	c.LenientChains = false
	c.IndexesByKey = true

	c.TailOnlyLast = true
	c.ArrowsKeepSelf = true

	c.BoolsAreNumbers = false
	c.OverflowToFloat = false
	c.DividesByZero = false
	c.ExactDivision = true
	c.CheckedOperands = true
	c.BoolConditions = true
	c.EqualsByContent = true
	c.ObjectsAreOrdered = false
	c.OneWayVersionText = false
	c.NullHolesFail = true

	c.CastsAcrossFamilies = false
	c.LosslessCasts = true
	c.ImportsKeepText = true

	c.UniqueNames = true
	c.ClosedTypes = true
	c.FreeObjects = true
	c.KnownOverrides = true

	c.RoundsPrintedDigits = true
	c.NamesEditionInExport = true
	return c
}
