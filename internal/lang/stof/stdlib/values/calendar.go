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
)

func calendarFunctions() []library.Function {
	part := func(name string, of func(time.Time) int, what string) library.Function {
		return library.Function{Current: "Time." + name, Params: "ts: number", Result: "int", Effect: pure, Doc: "Gives " + what + ", in UTC.",
			Fn: onInstant(func(t time.Time, _ []value.Value) (value.Value, error) { return integer(of(t)), nil })}
	}
	start := func(period string, of func(time.Time) time.Time) library.Function {
		return library.Function{Current: "Time.start_of_" + period, Params: "ts: number", Result: "ms",
			Effect: pure, Doc: "Gives the midnight, in UTC, at which the " + period + " began.",
			Fn: onInstant(func(t time.Time, _ []value.Value) (value.Value, error) { return timestamp(of(t)), nil })}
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
		{Current: "Time.start_of_week", Params: "ts: number, start_day: int = 0", Result: "ms", Fn: onInstant(startOfWeek),
			Effect: pure, Doc: "Gives the latest midnight, in UTC, on a day of the week, from 0 for Monday to 6 for Sunday."},
		{Current: "Time.start_of_period", Params: "ts: number, schedule: str", Result: "ms", Fn: onInstant(startOfPeriod),
			Effect: pure, Doc: "Gives the latest midnight that fits monthly:D, monthly:last, weekly:W, nth_weekday:N:W, yearly:M-D or quarterly:D; null for a bad schedule."},
		{Current: "Time.add_days", Params: "ts: number, n: int", Result: "ms", Fn: onInstant(addDays),
			Effect: pure, Doc: "Moves a timestamp by a number of days, which may be negative."},
		{Current: "Time.add_months", Params: "ts: number, n: int", Result: "ms", Fn: onInstant(addMonths),
			Effect: pure, Doc: "Moves a timestamp by a number of months, clamping the day to the month and keeping the time to the second."},
	}
}

// onInstant reads the first argument as a timestamp, and passes on the rest.
func onInstant(f func(t time.Time, rest []value.Value) (value.Value, error)) vm.NativeFunc {
	return func(m *vm.Machine, args []value.Value) (value.Value, error) {
		t, err := instantOf(m, args[0])
		if err != nil {
			return value.Void(), err
		}
		m.Step(4)
		return f(t, args[1:])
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

func startOfWeek(t time.Time, rest []value.Value) (value.Value, error) {
	return timestamp(latestWeekday(t, clamp(rest[0].Int(), 6))), nil
}

// moved gives the result of a move by n steps of at most that many days each, unless it is out of range.
func moved(n int64, days float64, move func(n int) time.Time) (value.Value, error) {
	const day = 24 * 60 * 60 * 1000
	if math.Abs(float64(n))*days*day <= 4*farthestTime {
		if result := timestamp(move(int(n))); math.Abs(result.Float()) <= farthestTime {
			return result, nil
		}
	}
	return fail("a move by %d takes the timestamp out of range", n)
}

func addDays(t time.Time, rest []value.Value) (value.Value, error) {
	return moved(rest[0].Int(), 1, func(n int) time.Time { return t.AddDate(0, 0, n) })
}

func addMonths(t time.Time, rest []value.Value) (value.Value, error) {
	timeOfDay := t.Sub(dayOf(t.Date())).Truncate(time.Second)
	return moved(rest[0].Int(), 31, func(n int) time.Time { return dayOf(t.Year(), t.Month()+time.Month(n), t.Day()).Add(timeOfDay) })
}

func startOfPeriod(t time.Time, rest []value.Value) (value.Value, error) {
	const longestSchedule = 64
	if schedule := rest[0].Str(); len(schedule) <= longestSchedule {
		if start, ok := periodStart(t, strings.ToLower(schedule)); ok {
			return timestamp(start), nil
		}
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
