package values

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

const directives = "%Y %m %d %H %M %S %z %Z %a %A %b %B %j %F %T %%"

// layoutFunctions write and read times by the layouts of strftime.
func layoutFunctions(z *zones) []library.Function {
	return []library.Function{
		{Current: "Time.format", Params: "ts: number, layout: str, zone: str = 'UTC'", Result: "str", Fn: z.format,
			Effect: pure, Extension: true, Doc: "Writes a timestamp, in English, by a layout with any of " + directives + "."},
		{Current: "Time.parse", Params: "text: str, layout?: str, zone: str = 'UTC'", Result: "ms", Fn: z.parse,
			Effect: pure, Extension: true,
			Doc: "Reads a time by a layout, or else RFC 3339, a date, or a date and time. The zone counts if the text has no offset."},
	}
}

// checkLayout refuses a layout with an unknown directive.
func checkLayout(m *vm.Machine, layout string) error {
	m.Step(1 + len(layout)/4)
	foreign := func(word string) bool { return strings.Contains(layout, word) }
	if !foreign("%") && slices.ContainsFunc([]string{"YYYY", "yyyy", "HH:", "2006-01", "15:04"}, foreign) {
		return vm.Failf("", "the layout %s has no directive", quoted(layout)).WithHint("write it for strftime, as in '%%Y-%%m-%%d %%H:%%M:%%S'")
	}
	for rest := layout; strings.Contains(rest, "%"); rest = rest[1:] {
		_, rest, _ = strings.Cut(rest, "%")
		if rest == "" || !strings.Contains(directives, "%"+rest[:1]) || rest[0] == ' ' {
			return vm.Failf("", "the layout %s has an unknown directive at %s", quoted(layout), quoted("%"+rest)).
				WithHint("the directives are %s", directives)
		}
	}
	return nil
}

func (z *zones) format(m *vm.Machine, args []value.Value) (value.Value, error) {
	instant, err := instantOf(m, args[0])
	if err != nil {
		return value.Void(), err
	}
	zone, err := z.find(m, args[2].Str())
	if err != nil {
		return value.Void(), err
	}
	layout, out := args[1].Str(), value.Buffer{Heap: &m.Heap}
	if err := checkLayout(m, layout); err != nil {
		return value.Void(), err
	}
	for {
		literal, rest, found := strings.Cut(layout, "%")
		out.Add(literal)
		if !found {
			return value.Str(out.Take()), nil
		}
		const longestField = 32
		m.Step(4)
		out.Reserve(longestField)
		out.Data = instant.In(zone).AppendFormat(out.Data, goLayout(rest[0]))
		layout = rest[1:]
	}
}

// goLayout translates a directive, which must be known, for the package time.
func goLayout(directive byte) string {
	return [...]string{
		'Y': "2006", 'm': "01", 'd': "02", 'H': "15", 'M': "04", 'S': "05", 'z': "-0700", 'Z': "MST", 'a': "Mon", 'A': "Monday",
		'b': "Jan", 'B': "January", 'j': "002", 'F': time.DateOnly, 'T': time.TimeOnly, '%': "%",
	}[directive]
}

func (z *zones) parse(m *vm.Machine, args []value.Value) (value.Value, error) {
	text, layout := args[0].Str(), args[1]
	zone, err := z.find(m, args[2].Str())
	if err != nil {
		return value.Void(), err
	}
	m.Step(8 + len(text)/4)
	r := newTimeReader(text)
	hint := "write it as in 2031-04-05, 2031-04-05 06:07:08 or 2031-04-05T06:07:08+02:00, or give a layout such as '%d/%m/%Y'"
	if layout.IsVoid() {
		r.rest = strings.TrimSpace(text)
		r.isoTime()
	} else {
		if err := checkLayout(m, layout.Str()); err != nil {
			return value.Void(), err
		}
		r.loose = true
		r.layout(layout.Str())
		hint = "the layout is " + quoted(layout.Str())
	}
	instant, fault := r.instant(zone)
	if fault != "" {
		return value.Void(), vm.Failf("", "%s is not a valid time: %s", quoted(text), fault).WithHint("%s", hint)
	}
	return timestamp(instant), nil
}

// timeReader gathers the parts of a time from its text. After its first fault it reads nothing more.
//
// It is not time.Parse, which takes an hour of one digit and an offset of 24 hours in RFC 3339, and an unknown
// abbreviation for UTC.
type timeReader struct {
	rest  string
	fault string
	// loose lets a number have fewer digits than its directive writes.
	loose bool

	year, hour, minute, second, millisecond int
	month, day, dayOfYear, weekday, offset  int // notGiven, until they are read; the offset is in seconds
	abbreviation                            string
}

const notGiven = -1 << 20

func newTimeReader(text string) *timeReader {
	return &timeReader{rest: text, year: 1970, month: notGiven, day: notGiven, dayOfYear: notGiven, weekday: notGiven, offset: notGiven}
}

func (r *timeReader) expected(what string) {
	switch {
	case r.fault != "":
	case r.rest == "":
		r.fault = "expected " + what + " at its end"
	default:
		r.fault = "expected " + what + " at " + quoted(r.rest)
	}
	r.rest = ""
}

// skip passes one of the characters, if it comes next.
func (r *timeReader) skip(characters string) bool {
	if r.rest == "" || strings.IndexByte(characters, r.rest[0]) < 0 {
		return false
	}
	r.rest = r.rest[1:]
	return true
}

func (r *timeReader) literal(text string) {
	if !strings.HasPrefix(r.rest, text) {
		r.expected(quoted(text))
	}
	r.rest = strings.TrimPrefix(r.rest, text)
}

// span returns the length of the run of characters that comes next, up to most.
func (r *timeReader) span(most int, is func(rune) bool) (length int) {
	for length < min(most, len(r.rest)) && is(rune(r.rest[length])) {
		length++
	}
	return length
}

func (r *timeReader) digits(what string, fewest, most, low, high int) int {
	length := r.span(most, isDigit)
	n, _ := strconv.Atoi(r.rest[:length])
	if length < fewest || n < low || n > high {
		r.expected(what)
		return low
	}
	r.rest = r.rest[length:]
	return n
}

// number reads a number of a width, or of fewer digits if that is allowed.
func (r *timeReader) number(what string, width, low, high int) int {
	if r.loose {
		return r.digits(what, 1, width, low, high)
	}
	return r.digits(what, width, width, low, high)
}

// name reads the name of a month or a day, in any case, in full or by its first three letters, and returns its index.
func (r *timeReader) name(what string, count int, nameOf func(int) string) int {
	for i := range count {
		for _, name := range [...]string{nameOf(i), nameOf(i)[:3]} {
			if len(r.rest) >= len(name) && strings.EqualFold(r.rest[:len(name)], name) {
				r.rest = r.rest[len(name):]
				return i
			}
		}
	}
	r.expected(what)
	return 0
}

// layout reads by a layout whose directives are all known.
func (r *timeReader) layout(layout string) {
	for {
		literal, rest, found := strings.Cut(layout, "%")
		r.literal(literal)
		if !found {
			return
		}
		r.directive(rest[0])
		layout = rest[1:]
	}
}

func (r *timeReader) directive(letter byte) {
	switch letter {
	case 'Y':
		r.year = r.digits("a year of four digits", 4, 4, 0, 9999)
	case 'm':
		r.month = r.number("a month from 01 to 12", 2, 1, 12)
	case 'd':
		r.day = r.number("a day from 01 to 31", 2, 1, 31)
	case 'j':
		r.dayOfYear = r.number("a day of the year from 001 to 366", 3, 1, 366)
	case 'H':
		r.hour = r.number("an hour from 00 to 23", 2, 0, 23)
	case 'M':
		r.minute = r.number("minutes from 00 to 59", 2, 0, 59)
	case 'S':
		r.second = r.number("seconds from 00 to 59", 2, 0, 60)
	case 'b', 'B':
		r.month = 1 + r.name("the name of a month", 12, func(i int) string { return time.Month(i + 1).String() })
	case 'a', 'A':
		r.weekday = r.name("the name of a day", 7, func(i int) string { return time.Weekday(i).String() })
	case 'z':
		r.zoneOffset()
	case 'Z':
		r.zoneName()
	case 'F':
		r.layout("%Y-%m-%d")
	case 'T':
		r.layout("%H:%M:%S")
	default:
		r.literal("%")
	}
}

// zoneOffset reads Z, +hh:mm or +hhmm, and in a loose text +hh too.
func (r *timeReader) zoneOffset() {
	const what = "an offset such as +02:00"
	sign := 1
	switch {
	case r.skip("Zz"):
		r.offset = 0
		return
	case r.skip("-"):
		sign = -1
	case !r.skip("+"):
		r.expected(what)
	}
	minutes := 60 * r.digits(what, 2, 2, 0, 23)
	if r.skip(":") || !r.loose || r.span(1, isDigit) > 0 {
		minutes += r.digits(what, 2, 2, 0, 59)
	}
	r.offset = sign * minutes * 60
}

// zoneName reads an abbreviation, which for some zones is an offset.
func (r *timeReader) zoneName() {
	const longest = 6
	length := r.span(longest, isLetter)
	if length == 0 {
		r.zoneOffset()
		return
	}
	r.abbreviation, r.rest = strings.ToUpper(r.rest[:length]), r.rest[length:]
	if r.abbreviation == "UTC" || r.abbreviation == "GMT" || r.abbreviation == "Z" {
		r.abbreviation, r.offset = "", 0
	}
}

// isoTime reads a date, then perhaps a time of day, and then perhaps an offset.
func (r *timeReader) isoTime() {
	r.directive('F')
	if !r.skip("Tt ") {
		return
	}
	r.layout("%H:%M")
	if r.skip(":") {
		r.directive('S')
		r.fraction()
	}
	if r.rest != "" {
		r.zoneOffset()
	}
}

// fraction reads any number of digits after the seconds, and keeps three.
func (r *timeReader) fraction() {
	if !r.skip(".,") {
		return
	}
	length := r.span(len(r.rest), isDigit)
	if length == 0 {
		r.expected("a fraction of a second")
	}
	r.millisecond, _ = strconv.Atoi((r.rest[:min(length, 3)] + "000")[:3])
	r.rest = r.rest[length:]
}

// date returns the day that has been read, or says why there is none.
func (r *timeReader) date() (date time.Time, fault string) {
	month, day := time.Month(max(r.month, 1)), max(r.day, 1)
	if r.dayOfYear != notGiven {
		date = time.Date(r.year, time.January, r.dayOfYear, 0, 0, 0, 0, time.UTC)
		if date.Year() != r.year || r.month != notGiven && date.Month() != month || r.day != notGiven && date.Day() != day {
			return date, "the day of the year does not fit the rest of the date"
		}
	} else {
		date = dayOf(r.year, month, day)
		if date.Day() != day {
			return date, date.Format("January 2006 has only _2 days")
		}
	}
	if r.weekday != notGiven && r.weekday != int(date.Weekday()) && max(r.day, r.dayOfYear) != notGiven {
		return date, "that day is a " + date.Weekday().String()
	}
	return date, ""
}

// instant ends the reading. A leap second counts as the second after it.
func (r *timeReader) instant(zone *time.Location) (instant time.Time, fault string) {
	if r.rest != "" {
		r.expected("nothing more")
	}
	if r.fault != "" {
		return instant, r.fault
	}
	date, fault := r.date()
	if fault != "" {
		return instant, fault
	}
	seconds := r.hour*3600 + r.minute*60 + min(r.second, 59)
	wall := date.Add(time.Duration(seconds)*time.Second + time.Duration(r.millisecond)*time.Millisecond)
	switch {
	case r.offset != notGiven:
		instant = wall.Add(-time.Duration(r.offset) * time.Second)
	case r.abbreviation != "":
		instant, fault = instantCalled(r.abbreviation, wall, zone)
	default:
		instant = instantAt(wall, zone)
	}
	if r.second < 60 {
		return instant, fault
	}
	if r.minute != 59 && instant.Minute() != 59 {
		return instant, "a leap second comes only at the end of an hour"
	}
	return instant.Add(time.Second), fault
}

// instantCalled is instantAt for a time that has the abbreviation, which tells repeated times apart.
func instantCalled(abbreviation string, wall time.Time, zone *time.Location) (instant time.Time, fault string) {
	before, after := readings(wall, zone)
	for _, instant := range [...]time.Time{before, after} {
		if name, _ := instant.In(zone).Zone(); strings.EqualFold(name, abbreviation) && wallClock(instant, zone).Equal(wall) {
			return instant, ""
		}
	}
	return instant, abbreviation + " is not what " + zone.String() + " is called at that time; give the zone that it belongs to"
}
