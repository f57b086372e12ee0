package unit

import "math"

// The units. Within a dimension and system, the one that two units have in common is the one listed first.
const (
	None Unit = iota
	Kilometer
	Hectometer
	Decameter
	Meter
	Decimeter
	Centimeter
	Millimeter
	Micrometer
	Nanometer
	Mile
	Yard
	Foot
	Inch
	Day
	Hour
	Minute
	Second
	Millisecond
	Microsecond
	Nanosecond
	Kelvin
	Celsius
	Fahrenheit
	Gigatonne
	Megatonne
	Tonne
	Kilogram
	Gram
	Milligram
	Microgram
	Nanogram
	Picogram
	Ton
	Pound
	Ounce
	Radian
	PositiveRadian
	Degree
	PositiveDegree
	Yottabyte
	Yobibyte
	Zettabyte
	Zebibyte
	Exabyte
	Exbibyte
	Petabyte
	Pebibyte
	Terabyte
	Tebibyte
	Gigabyte
	Gibibyte
	Megabyte
	Mebibyte
	Kilobyte
	Kibibyte
	Byte
	Bit

	// Count is one more than the last Unit.
	Count
)

type definition struct {
	dimension Dimension
	imperial  bool
	spellings [2]string // by Spelling; the first word is the symbol
	toBase    []step
}

// step is one float64 operation on the way to the base unit. Documents compare results exactly, so the steps are
// kept apart and in order.
type step struct {
	op byte
	by float64
}

// fiveNinths is the Fahrenheit step, which is undone by its own factor and not by a division.
const fiveNinths = 'f'

var table = [Count]definition{
	Kilometer:      {Length, false, [2]string{"km kilometer kilometers", "km kilometers"}, []step{{'*', 1e6}}},
	Hectometer:     {Length, false, [2]string{"hm hectometer hectometers", "hm hectometers"}, []step{{'*', 1e5}}},
	Decameter:      {Length, false, [2]string{"dcm decameter decameters", "dcm decameters"}, []step{{'*', 1e4}}},
	Meter:          {Length, false, [2]string{"m meter meters", "m meters"}, []step{{'*', 1e3}}},
	Decimeter:      {Length, false, [2]string{"dm decimeter decimeters", "dm decimeters"}, []step{{'*', 100}}},
	Centimeter:     {Length, false, [2]string{"cm centimeter centimeters", "cm centimeters"}, []step{{'*', 10}}},
	Millimeter:     {Length, false, [2]string{"mm millimeter millimeters", "mm millimeters"}, nil},
	Micrometer:     {Length, false, [2]string{"um micrometer micrometers", "um micrometers"}, []step{{'/', 1e3}}},
	Nanometer:      {Length, false, [2]string{"nm nanometer nanometers", "nm nanometers"}, []step{{'/', 1e6}}},
	Mile:           {Length, true, [2]string{"mi mile miles", "mi miles"}, []step{{'*', 5280}, {'*', 12}, {'*', 25.4}}},
	Yard:           {Length, true, [2]string{"yd yard yards", "yd yards"}, []step{{'*', 3}, {'*', 12}, {'*', 25.4}}},
	Foot:           {Length, true, [2]string{"ft foot feet", "ft feet"}, []step{{'*', 12}, {'*', 25.4}}},
	Inch:           {Length, true, [2]string{"in inch inches", "in inches"}, []step{{'*', 25.4}}},
	Day:            {Time, false, [2]string{"days day", "days day"}, []step{{'*', 24}, {'*', 60}, {'*', 60}, {'*', 1000}}},
	Hour:           {Time, false, [2]string{"hr hrs hour hours", "hr hours"}, []step{{'*', 60}, {'*', 60}, {'*', 1000}}},
	Minute:         {Time, false, [2]string{"min mins minute minutes", "min minutes"}, []step{{'*', 60}, {'*', 1000}}},
	Second:         {Time, false, [2]string{"s second seconds", "s second seconds"}, []step{{'*', 1000}}},
	Millisecond:    {Time, false, [2]string{"ms millisecond milliseconds", "ms milliseconds"}, nil},
	Microsecond:    {Time, false, [2]string{"us microsecond microseconds", "us microseconds"}, []step{{'/', 1e3}}},
	Nanosecond:     {Time, false, [2]string{"ns nanosecond nanoseconds", "ns nanoseconds"}, []step{{'/', 1e6}}},
	Kelvin:         {Temperature, false, [2]string{"K kelvin Kelvin", "K kelvin"}, []step{{'-', 273.15}}},
	Celsius:        {Temperature, false, [2]string{"C celsius Celsius", "C celsius"}, nil},
	Fahrenheit:     {Temperature, false, [2]string{"F fahrenheit Fahrenheit", "F fahrenheit"}, []step{{'-', 32}, {fiveNinths, 0}}},
	Gigatonne:      {Mass, false, [2]string{"Gt gigatonne gigatonnes", "Gt gigatonnes"}, []step{{'*', 1e15}}},
	Megatonne:      {Mass, false, [2]string{"Mt megatonne megatonnes", "Mt megatonnes"}, []step{{'*', 1e12}}},
	Tonne:          {Mass, false, [2]string{"t tonne tonnes", "t tonnes"}, []step{{'*', 1e6}}},
	Kilogram:       {Mass, false, [2]string{"kg kilogram kilograms", "kg kilograms"}, []step{{'*', 1e3}}},
	Gram:           {Mass, false, [2]string{"g gram grams", "g grams"}, nil},
	Milligram:      {Mass, false, [2]string{"mg milligram milligrams", "mg milligrams"}, []step{{'/', 1e3}}},
	Microgram:      {Mass, false, [2]string{"ug microgram micrograms", "ug micrograms"}, []step{{'/', 1e6}}},
	Nanogram:       {Mass, false, [2]string{"ng nanogram nanograms", "ng nanograms"}, []step{{'/', 1e9}}},
	Picogram:       {Mass, false, [2]string{"pg picogram picograms", "pg picograms"}, []step{{'/', 1e12}}},
	Ton:            {Mass, true, [2]string{"ton tons Ton Tons", "Ton tons"}, []step{{'*', 0.907}, {'*', 1e6}}},
	Pound:          {Mass, true, [2]string{"lb lbs pound pounds", "lb lbs"}, []step{{'*', 453.592}}},
	Ounce:          {Mass, true, [2]string{"oz ounce ounces", "oz ounces"}, []step{{'*', 28.3495}}},
	Radian:         {Angle, false, [2]string{"rad radians", "rad radians"}, nil},
	PositiveRadian: {Angle, false, [2]string{"prad pradians", "prad pradians"}, nil},
	Degree:         {Angle, false, [2]string{"deg degrees", "deg degrees"}, []step{{'*', math.Pi}, {'/', 180}}},
	PositiveDegree: {Angle, false, [2]string{"pdeg pdegrees", "pdeg pdegrees"}, []step{{'*', math.Pi}, {'/', 180}}},
	Yottabyte:      {Memory, false, [2]string{"", "YB yottabytes"}, []step{{'/', 1.2089258}, {'*', 1 << 50}}},
	Yobibyte:       {Memory, false, [2]string{"", "YiB yobibytes"}, []step{{'*', 1 << 50}}},
	Zettabyte:      {Memory, false, [2]string{"", "ZB zettabytes"}, []step{{'/', 1.1805916207174}, {'*', 1 << 40}}},
	Zebibyte:       {Memory, false, [2]string{"", "ZiB zebibytes"}, []step{{'*', 1 << 40}}},
	Exabyte:        {Memory, false, [2]string{"", "EB exabytes"}, []step{{'/', 1.1529215046068}, {'*', 1 << 30}}},
	Exbibyte:       {Memory, false, [2]string{"", "EiB exbibytes"}, []step{{'*', 1 << 30}}},
	Petabyte:       {Memory, false, [2]string{"", "PB petabytes"}, []step{{'/', 1.1258999}, {'*', 1 << 20}}},
	Pebibyte:       {Memory, false, [2]string{"", "PiB pebibytes"}, []step{{'*', 1 << 20}}},
	Terabyte:       {Memory, false, [2]string{"", "TB terabytes"}, []step{{'/', 1.099511627776}, {'*', 1 << 10}}},
	Tebibyte:       {Memory, false, [2]string{"", "TiB tebibytes"}, []step{{'*', 1 << 10}}},
	Gigabyte:       {Memory, false, [2]string{"", "GB gigabytes"}, []step{{'/', 1.073741824}}},
	Gibibyte:       {Memory, false, [2]string{"", "GiB gibibytes"}, nil},
	Megabyte:       {Memory, false, [2]string{"", "MB megabytes"}, []step{{'/', 1.048576}, {'/', 1 << 10}}},
	Mebibyte:       {Memory, false, [2]string{"", "MiB mebibytes"}, []step{{'/', 1 << 10}}},
	Kilobyte:       {Memory, false, [2]string{"", "KB kilobytes"}, []step{{'/', 1.024}, {'/', 1 << 20}}},
	Kibibyte:       {Memory, false, [2]string{"", "KiB kibibytes"}, []step{{'/', 1 << 20}}},
	Byte:           {Memory, false, [2]string{"", "bytes byte"}, []step{{'/', 1 << 30}}},
	Bit:            {Memory, false, [2]string{"", "bits bit"}, []step{{'/', 1 << 33}}},
}
