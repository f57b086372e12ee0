package values

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/weft/internal/core/library"
	"example.com/weft/internal/core/value"
	"example.com/weft/internal/core/vm"
	"example.com/weft/internal/lang/stof/rules"
)

// calendarFunctions work on the wall clock of a zone, which is the last parameter of each.
func calendarFunctions(z *zones) []library.Function {
	const inZone = ", zone: str = 'UTC'"
	part := func(name string, of func(time.Time) int, what string) library.Function {
		return library.Function{Current: "Time." + name, Params: "ts: number" + inZone, Result: "int", Effect: pure, Doc: "Gives " + what + ".",
			Fn: z.onWallClock(func(c clock) (value.Value, error) { return integer(of(c.wall)), nil })}
	}
	start := func(period string, of func(time.Time) time.Time) library.Function {
		return library.Function{Current: "Time.start_of_" + period, Params: "ts: number" + inZone, Result: "ms",
			Effect: pure, Doc: "Gives the midnight at which the " + period + " began.",
			Fn: z.onWallClock(func(c clock) (value.Value, error) { return c.timestamp(of(c.wall)), nil })}
	}
	return []library.Function{
		part("year", time.Time.Year, "the year"),
		part("month", func(t time.Time) int { return int(t.Month()) }, "the month, from 1"),
		part("day_of_month", time.Time.Day, "the day of the month, from 1"),
		part("day_of_week", weekday, "the day of the week, from 0 for Monday to 6 for Sunday"),
		part("days_in_month", func(t time.Time) int { return dayOf(t.Year(), t.Month(), 31).Day() }, "the number of days in the month"),
		part("hour", time.Time.Hour, "the hour"),
		part("minute", time.Time.Minute, "the minute"),
		part("second", time.Time.Second, "the second"),
		start("day", func(t time.Time) time.Time { return dayOf(t.Date()) }),
		start("month", func(t time.Time) time.Time { return dayOf(t.Year(), t.Month(), 1) }),
		start("year", func(t time.Time) time.Time { return dayOf(t.Year(), time.January, 1) }),
		{Current: "Time.start_of_week", Params: "ts: number, start_day: int = 0" + inZone, Result: "ms", Fn: z.onWallClock(startOfWeek),
			Effect: pure, Doc: "Gives the latest midnight on a day of the week, from 0 for Monday to 6 for Sunday."},
		{Current: "Time.start_of_period", Params: "ts: number, schedule: str" + inZone, Result: "ms", Fn: z.onWallClock(startOfPeriod),
			Effect: pure, Doc: "Gives the latest midnight that fits monthly:D, monthly:last, weekly:W, nth_weekday:N:W, yearly:M-D or quarterly:D; null for a bad schedule."},
		{Current: "Time.add_days", Params: "ts: number, n: int" + inZone, Result: "ms", Fn: z.onWallClock(addDays),
			Effect: pure, Doc: "Moves a timestamp by a number of days, which may be negative, and keeps the time on the wall clock."},
		{Current: "Time.add_months", Params: "ts: number, n: int" + inZone, Result: "ms", Fn: z.onWallClock(addMonths),
			Effect: pure, Doc: "Moves a timestamp by a number of months, clamping the day to the month and keeping the time to the second."},
	}
}

// clock is the arguments of a calendar function.
type clock struct {
	wall   time.Time // see wallClock
	zone   *time.Location
	option value.Value // the argument between the timestamp and the zone, if there is one
	// checked is set if a bad option is an error.
	checked bool
}

// timestamp gives the instant at which the clock shows a time.
func (c clock) timestamp(wall time.Time) value.Value { return timestamp(instantAt(wall, c.zone)) }

func (z *zones) onWallClock(f func(clock) (value.Value, error)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		instant, err := instantOf(m, args[0])
		if err != nil {
			return value.Void(), err
		}
		zone, err := z.find(m, args[len(args)-1].Str())
		if err != nil {
			return value.Void(), err
		}
		m.Step(4)
		return f(clock{wallClock(instant, zone), zone, args[1], rules.Of(m).CheckedOperands})
	}
}

// dayOf returns the midnight of a day, which is clamped to its month. The month may lie outside the year.
func dayOf(year int, month time.Month, day int) time.Time {
	last := time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC)
	return last.AddDate(0, 0, min(max(day, 1)-last.Day(), 0))
}

// weekday counts from Monday.
func weekday(t time.Time) int { return (int(t.Weekday()) + 6) % 7 }

func latestWeekday(t time.Time, day int) time.Time {
	return dayOf(t.Date()).AddDate(0, 0, -(weekday(t)-day+7)%7)
}

func startOfWeek(c clock) (value.Value, error) {
	return c.timestamp(latestWeekday(c.wall, clamp(c.option.Int(), 6))), nil
}

// moved gives the result of a move by the option's number of steps, of at most that many days each, unless it is out
// of range.
func (c clock) moved(days float64, move func(n int) time.Time) (value.Value, error) {
	const day = 24 * 60 * 60 * 1000
	n := c.option.Int()
	if math.Abs(float64(n))*days*day <= 4*farthestTime {
		if result := c.timestamp(move(int(n))); math.Abs(result.Float()) <= farthestTime {
			return result, nil
		}
	}
	return fail("a move by %d takes the timestamp out of range", n)
}

func addDays(c clock) (value.Value, error) {
	return c.moved(1, func(n int) time.Time { return c.wall.AddDate(0, 0, n) })
}

func addMonths(c clock) (value.Value, error) {
	t := c.wall
	timeOfDay := t.Sub(dayOf(t.Date())).Truncate(time.Second)
	return c.moved(31, func(n int) time.Time { return dayOf(t.Year(), t.Month()+time.Month(n), t.Day()).Add(timeOfDay) })
}

func startOfPeriod(c clock) (value.Value, error) {
	const longestSchedule = 64
	if schedule := c.option.Str(); len(schedule) <= longestSchedule {
		if start, ok := periodStart(c.wall, strings.ToLower(schedule)); ok {
			return c.timestamp(start), nil
		}
	}
	if c.checked {
		return value.Void(), vm.Failf("", "%s is not a schedule", quoted(c.option.Str())).
			WithHint("write one such as monthly:15, monthly:last, weekly:mon, nth_weekday:2:tue, yearly:4-1 or quarterly:1")
	}
	return value.Null(), nil
}

func periodStart(t time.Time, schedule string) (time.Time, bool) {
	valid := true
	number := func(text string) int {
		n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
		valid = valid && err == nil
		return int(n)
	}
	dayNamed := func(name string) int {
		name = strings.TrimSpace(name)
		day := slices.IndexFunc([]string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"},
			func(full string) bool { return name == full || name == full[:3] })
		valid = valid && day >= 0
		return day
	}
	// The period starts in this month, or else so many months before it.
	month, months := t.Month(), time.Month(1)
	kind, detail, _ := strings.Cut(schedule, ":")
	in := func(month time.Month) time.Time { return dayOf(t.Year(), month, number(detail)) }
	switch strings.TrimSpace(kind) {
	case "weekly":
		start := latestWeekday(t, dayNamed(detail))
		return start, valid
	case "monthly":
		if strings.TrimSpace(detail) == "last" {
			detail = "31"
		}
	case "quarterly":
		month, months = month-(month-1)%3, 3
	case "yearly":
		var monthText string
		monthText, detail, _ = strings.Cut(detail, "-")
		month, months = time.Month(number(monthText)), 12
		valid = valid && month >= time.January && month <= time.December
	case "nth_weekday":
		nth, name, _ := strings.Cut(detail, ":")
		in = func(month time.Month) time.Time {
			return latestWeekday(dayOf(t.Year(), month, 7*min(max(number(nth), 1), 4)), dayNamed(name))
		}
	default:
		return t, false
	}
	start := in(month)
	if start.After(t) {
		start = in(month - months)
	}
	return start, valid
}
