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
	if a.Release == "" || b.Release == "" {
		return cmp.Or(cmp.Compare(len(b.Release), len(a.Release)), strings.Compare(a.Build, b.Build))
	}
	for x, y, moreX, moreY := a.Release, b.Release, true, true; moreX || moreY; {
		if !moreX {
			return -1
		} else if !moreY {
			return 1
		}
		var partX, partY string
		partX, x, moreX = strings.Cut(x, ".")
		partY, y, moreY = strings.Cut(y, ".")
		if order := compareIdentifiers(partX, partY); order != 0 {
			return order
		}
	}
	return strings.Compare(a.Build, b.Build)
}

func compareIdentifiers(x, y string) int {
	if x == y {
		return 0
	}
	i, errX := strconv.ParseUint(x, 10, 64)
	j, errY := strconv.ParseUint(y, 10, 64)
	switch {
	case errX == nil && errY == nil:
		return cmp.Compare(i, j)
	case errX == nil:
		return -1
	case errY == nil:
		return 1
	}
	return strings.Compare(x, y)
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
