package values

import (
	"math"
	"strconv"
	"strings"
	"time"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/unit"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
)

func timeFunctions() []library.Function {
	const rfc3339, rfc2822 = "as in 2031-04-05T06:07:08.090+00:00.", "as in Sat, 5 Apr 2031 06:07:08 +0000."
	sleepUnlessNegative := sleep(unit.Millisecond, func(x float64) float64 { return max(x, 0) })
	return []library.Function{
		{Classic: "Time.now", Current: "Time.now", Result: "ms", Fn: timeNow(unit.Millisecond),
			Doc: "Gives the time since the Unix epoch, in whole milliseconds."},
		{Classic: "Time.nowNano", Current: "Time.now_ns", Result: "ns", Fn: timeNow(unit.Nanosecond),
			Doc: "Gives the time since the Unix epoch, in nanoseconds."},
		{Classic: "Time.diff", Current: "Time.diff", Params: "prev: number", Result: "ms", Fn: timeSince(unit.Millisecond),
			Doc: "Gives the time that has passed since a timestamp; a plain number is in ms."},
		{Classic: "Time.diffNano", Current: "Time.diff_ns", Params: "prev: number", Result: "ns", Fn: timeSince(unit.Nanosecond),
			Doc: "Gives the time that has passed since a timestamp; a plain number is in ns."},
		{Classic: "Time.sleep", Params: "time: number", Fn: sleep(unit.Millisecond, math.Abs),
			Doc: "Pauses the task for at least that long, whatever the sign; a plain number is in ms."},
		{Classic: "Async.sleep", Params: "time: number", Fn: sleepUnlessNegative,
			Doc: "Pauses the task for at least that long; a plain number is in ms."},
		{Classic: "Time.sleepNano", Params: "time: number", Fn: sleep(unit.Nanosecond, math.Abs),
			Doc: "Pauses the task for at least that long, whatever the sign; a plain number is in ns."},
		{Current: "Std.sleep Time.sleep", Params: "time: number = 1000", Fn: sleepUnlessNegative,
			Doc: "Pauses the task for at least that long; a plain number is in ms."},
		{Classic: "Time.nowRFC3339", Current: "Time.now_rfc3339", Result: "str", Fn: timeText(formatRFC3339),
			Doc: "Writes the present time in UTC, " + rfc3339},
		{Classic: "Time.toRFC3339", Current: "Time.to_rfc3339", Params: "time: number", Result: "str", Fn: timeText(formatRFC3339),
			Effect: pure, Doc: "Writes a timestamp in UTC, " + rfc3339},
		{Classic: "Time.nowRFC2822", Current: "Time.now_rfc2822", Result: "str", Fn: timeText(formatRFC2822),
			Doc: "Writes the present time in UTC, " + rfc2822},
		{Classic: "Time.toRFC2822", Current: "Time.to_rfc2822", Params: "time: number", Result: "str", Fn: timeText(formatRFC2822),
			Effect: pure, Doc: "Writes a timestamp in UTC, " + rfc2822},
		{Classic: "Time.parseRFC3339", Current: "Time.from_rfc3339", Params: "time: str", Result: "ms", Fn: timeParser(parseRFC3339, rfc3339),
			Effect: pure, Doc: "Reads a timestamp with any offset, " + rfc3339},
		{Classic: "Time.parseRFC2822", Current: "Time.from_rfc2822", Params: "time: str", Result: "ms", Fn: timeParser(parseRFC2822, rfc2822),
			Effect: pure, Doc: "Reads a timestamp with any offset, " + rfc2822},
	}
}

// timeIn converts a time to a unit, in which a plain number is taken to be already.
func timeIn(m *vm.Machine, v value.Value, u unit.Unit) (float64, error) {
	switch from := v.Unit(); {
	case math.IsNaN(v.ToFloat()) || from != unit.None && from.Dimension() != unit.Time:
		_, err := wrongKind(m, "a time", v)
		return 0, err
	case from == unit.None:
		return v.ToFloat(), nil
	default:
		return unit.Convert(v.Float(), from, u), nil
	}
}

// farthestTime bounds a timestamp in ms, to 100 million days from the epoch, within which a float holds it exactly.
const farthestTime = 8.64e15

func instantOf(m *vm.Machine, v value.Value) (time.Time, error) {
	ms, err := timeIn(m, v, unit.Millisecond)
	if err == nil && math.Abs(ms) > farthestTime {
		return time.Time{}, vm.Failf("", "the timestamp %gms is out of range", ms)
	}
	return time.UnixMilli(int64(math.Floor(ms))).UTC(), err
}

func timestamp(t time.Time) value.Value {
	return value.Measure(float64(t.UnixMilli()), unit.Millisecond)
}

func now(m *vm.Machine, u unit.Unit) float64 {
	if u == unit.Nanosecond {
		return float64(m.Now().UnixNano())
	}
	return float64(m.Now().UnixMilli())
}

func timeNow(u unit.Unit) vm.NativeFunc {
	return func(m *vm.Machine, _ []value.Value) (value.Value, error) { return value.Measure(now(m, u), u), nil }
}

func timeSince(u unit.Unit) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		then, err := timeIn(m, args[0], u)
		return value.Measure(now(m, u)-then, u), err
	}
}

func sleep(plain unit.Unit, length func(float64) float64) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		t, err := timeIn(m, args[0], plain)
		if err != nil {
			return value.Void(), err
		}
		nanoseconds := math.Ceil(unit.Convert(length(t), plain, unit.Nanosecond))
		return value.Void(), m.Sleep(time.Duration(min(nanoseconds, 1<<62)))
	}
}

// timeText writes its argument, or the present time if it has none.
func timeText(format func(time.Time) string) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		if len(args) == 0 {
			args = []value.Value{timestamp(m.Now())}
		}
		t, err := instantOf(m, args[0])
		if err != nil {
			return value.Void(), err
		}
		if t.Year() < 0 || t.Year() > 9999 {
			return fail("the year %d cannot be written with four digits", t.Year())
		}
		m.Step(8)
		return m.NewStr(format(t)), nil
	}
}

func formatRFC3339(t time.Time) string {
	if t.Nanosecond() == 0 {
		return t.Format("2006-01-02T15:04:05-07:00")
	}
	return t.Format("2006-01-02T15:04:05.000-07:00")
}

func formatRFC2822(t time.Time) string { return t.Format("Mon, 2 Jan 2006 15:04:05 -0700") }

const longestTimeText = 1 << 10

// timeParser makes a function from one that reads a text with an offset, or says what is wrong with it.
func timeParser(parse func(text string) (_ time.Time, fault string), example string) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		text, fault := args[0].Str(), "it is too long"
		var instant time.Time
		if len(text) <= longestTimeText {
			m.Step(8 + len(text)/8)
			instant, fault = parse(strings.TrimSpace(text))
		}
		if fault != "" {
			return value.Void(), vm.Failf("", "%s is not a valid date and time: %s", quoted(text), fault).
				WithHint("write it %s", strings.TrimSuffix(example, "."))
		}
		return timestamp(instant), nil
	}
}

func parseRFC3339(text string) (_ time.Time, fault string) {
	r := newTimeReader(text)
	r.directive('F')
	if !r.skip("Tt ") {
		r.expected("T and a time of day")
	}
	r.directive('T')
	r.fraction()
	if len(r.rest) > 1 && !strings.Contains(r.rest, ":") {
		r.expected("an offset such as +02:00")
	}
	r.zoneOffset()
	return r.instant(time.UTC)
}

func parseRFC2822(text string) (_ time.Time, fault string) {
	if before, _, ok := strings.Cut(text, "("); ok && strings.HasSuffix(text, ")") {
		text = before
	}
	weekday, date, named := strings.Cut(text, ",")
	if !named {
		date = text
	}
	fields := strings.Fields(date) // day, month, year, time and zone
	if len(fields) != 5 {
		return time.Time{}, "expected a day, a month, a year, a time and a zone"
	}
	// Old mail has short years and named zones.
	if year, err := strconv.ParseUint(fields[2], 10, 16); err == nil && len(fields[2]) < 4 && len(fields[2]) > 1 {
		if year < 50 && len(fields[2]) == 2 {
			year += 100
		}
		fields[2] = strconv.FormatUint(1900+year, 10)
	}
	if strings.Count(fields[3], ":") == 1 {
		fields[3] += ":00"
	}
	if len(fields[0]) == 1 {
		fields[0] = "0" + fields[0]
	}
	fields[4] = mailZoneOffset(fields[4])
	text, layout := strings.Join(fields, " "), "%d %b %Y %T %z"
	if named {
		text, layout = strings.TrimSpace(weekday)+" "+text, "%a "+layout
	}
	r := newTimeReader(text)
	r.layout(layout)
	return r.instant(time.UTC)
}

func mailZoneOffset(zone string) string {
	switch strings.ToUpper(zone) {
	case "UT", "UTC", "GMT", "Z":
		return "+0000"
	case "EDT":
		return "-0400"
	case "EST", "CDT":
		return "-0500"
	case "CST", "MDT":
		return "-0600"
	case "MST", "PDT":
		return "-0700"
	case "PST":
		return "-0800"
	}
	return zone
}
