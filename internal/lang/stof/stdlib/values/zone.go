package values

import (
	"strings"
	"sync"
	"time"

	"example.com/weft/internal/core/vm"
)

// zones finds time zones by their IANA names, and keeps those that it has read. It is safe for concurrent use.
//
// The database is Go's: the system's, or else the copy that a program links by importing time/tzdata.
type zones struct {
	mutex sync.RWMutex
	known map[string]*time.Location
}

// mostZones is more than the database has. It matters where a file system reads each name in any case.
const mostZones = 2000

func (z *zones) find(m *vm.Machine, name string) (*time.Location, error) {
	if name == "UTC" {
		return time.UTC, nil
	}
	m.Step(16) // the same whether or not some document has asked before
	if !isZoneName(name) {
		return nil, unknownZone(name)
	}
	z.mutex.RLock()
	zone := z.known[name]
	z.mutex.RUnlock()
	if zone != nil {
		return zone, nil
	}
	zone, err := time.LoadLocation(strings.Clone(name))
	if err != nil {
		m.Step(2000)
		return nil, unknownZone(name)
	}
	z.mutex.Lock()
	defer z.mutex.Unlock()
	if z.known == nil || len(z.known) >= mostZones {
		z.known = make(map[string]*time.Location)
	}
	z.known[zone.String()] = zone
	return zone, nil
}

// isZoneName keeps out what Go or a system's folder of zones would read as the machine's own: Local, localtime and
// posixrules.
func isZoneName(name string) bool {
	const longest = 64
	foreign := func(c rune) bool { return !isLetter(c) && !isDigit(c) && !strings.ContainsRune("_+-/", c) }
	if name == "" || len(name) > longest || name[0] < 'A' || name[0] > 'Z' || strings.ContainsFunc(name, foreign) {
		return false
	}
	lower := strings.ToLower(name)
	return !strings.HasPrefix(lower, "local") && !strings.HasPrefix(lower, "posix")
}

func isLetter(c rune) bool { return c >= 'a' && c <= 'z' || c >= 'A' && c <= 'Z' }

func isDigit(c rune) bool { return c >= '0' && c <= '9' }

func unknownZone(name string) error {
	e := vm.Failf("", "there is no time zone %s", quoted(name))
	if _, err := time.LoadLocation("Etc/GMT+1"); err != nil {
		return e.WithHint("this machine has no database of zones; a Go program gets one by importing time/tzdata")
	}
	return e.WithHint("write an IANA name, such as 'UTC', 'Europe/Berlin' or 'America/New_York'")
}

// wallClock returns what the clocks of a zone show at an instant, as a time in UTC, where every day has 24 hours.
func wallClock(instant time.Time, zone *time.Location) time.Time {
	return instant.Add(offsetAt(instant, zone)).UTC()
}

func offsetAt(instant time.Time, zone *time.Location) time.Duration {
	_, seconds := instant.In(zone).Zone()
	return time.Duration(seconds) * time.Second
}

// readings returns the instants that a time on the wall stands for, by the zone's offsets of the day before and of the
// day after. They differ only around a change of the clocks.
func readings(wall time.Time, zone *time.Location) (before, after time.Time) {
	const day = 24 * time.Hour
	return wall.Add(-offsetAt(wall.Add(-day), zone)), wall.Add(-offsetAt(wall.Add(day), zone))
}

// instantAt is the inverse of wallClock. A repeated time is the earlier one, and a skipped time moves forward by the
// gap; time.Date promises neither.
func instantAt(wall time.Time, zone *time.Location) time.Time {
	if zone == time.UTC {
		return wall
	}
	before, after := readings(wall, zone)
	if !wallClock(before, zone).Equal(wall) && wallClock(after, zone).Equal(wall) {
		return after
	}
	return before
}
