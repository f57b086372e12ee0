package value

import (
	"cmp"
	"strconv"
	"strings"
)

// Version is a semantic version. A part is Wildcard where it was written as *. It is immutable once in a Value.
type Version struct {
	Major, Minor, Patch int64
	Release, Build      string
}

// Wildcard is the part of a Version that matches any number.
const Wildcard = -1

// Value wraps a copy of ver.
func (ver Version) Value() Value { return boxed(KindVersion, &ver) }

// Version returns the version in v, which must not be changed, or nil.
func (v Value) Version() *Version { return pointer[Version](v, KindVersion) }

// CompareVersions orders by number, then by release as semver.org does, then by build text. A wildcard is skipped
// if skipWildcards is set, and is otherwise the lowest number.
func CompareVersions(a, b *Version, skipWildcards bool) int {
	for _, parts := range [...][2]int64{{a.Major, b.Major}, {a.Minor, b.Minor}, {a.Patch, b.Patch}} {
		if x, y := parts[0], parts[1]; x != y && (!skipWildcards || x != Wildcard && y != Wildcard) {
			return cmp.Compare(x, y)
		}
	}
	return cmp.Or(CompareReleases(a.Release, b.Release), strings.Compare(a.Build, b.Build))
}

// CompareReleases orders the releases of two versions as semver.org does: none is the greatest, and the others are
// compared piece by piece between dots, with a prefix first.
func CompareReleases(a, b string) int {
	if a == "" || b == "" {
		return cmp.Compare(len(b), len(a))
	}
	for {
		pieceA, restA, moreA := strings.Cut(a, ".")
		pieceB, restB, moreB := strings.Cut(b, ".")
		switch order := comparePieces(pieceA, pieceB); {
		case order != 0 || !moreA && !moreB:
			return order
		case !moreA:
			return -1
		case !moreB:
			return 1
		}
		a, b = restA, restB
	}
}

// comparePieces puts numbers, of any length, in the order of their values and before all other text.
func comparePieces(a, b string) int {
	numeric := func(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
	switch numericA, numericB := numeric(a), numeric(b); {
	case numericA && numericB:
		a, b = strings.TrimLeft(a, "0"), strings.TrimLeft(b, "0")
		return cmp.Or(cmp.Compare(len(a), len(b)), strings.Compare(a, b))
	case numericA:
		return -1
	case numericB:
		return 1
	}
	return strings.Compare(a, b)
}

func (ver *Version) textLen() int { return len(ver.Release) + len(ver.Build) }

// String gives the version as it is written.
func (ver *Version) String() string {
	var text []byte
	for i, part := range []int64{ver.Major, ver.Minor, ver.Patch} {
		if i > 0 {
			text = append(text, '.')
		}
		if part == Wildcard {
			text = append(text, '*')
		} else {
			text = strconv.AppendInt(text, part, 10)
		}
	}
	if ver.Release != "" {
		text = append(append(text, '-'), ver.Release...)
	}
	if ver.Build != "" {
		text = append(append(text, '+'), ver.Build...)
	}
	return string(text)
}
