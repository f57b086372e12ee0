package cli

import (
	"encoding/xml"
	"errors"
	"strconv"
	"time"

	"example.com/weft"
)

type junitTotals struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	// Errors and Skipped are always zero, but the schemas of the format require them.
	Errors  int     `xml:"errors,attr"`
	Skipped int     `xml:"skipped,attr"`
	Time    seconds `xml:"time,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Time    seconds       `xml:"time,attr"`
	Failure *junitFailure `xml:"failure"`
}

type junitFailure struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Details string `xml:",chardata"`
}

type seconds time.Duration

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, time.Duration(s).Seconds(), 'f', 3, 64), nil
}

func (s *junitSuite) add(result weft.TestResult, details string) {
	test := junitCase{Name: result.Name, Class: s.Name, File: result.Pos.File, Line: result.Pos.Line, Time: seconds(result.Duration)}
	if result.Err != nil {
		s.Failures++
		test.Failure = &junitFailure{Message: result.Err.Error(), Type: "error", Details: details}
		if e, ok := errors.AsType[*weft.Error](result.Err); ok {
			test.Failure.Message = e.Message
			test.Failure.Type = string(e.Kind)
		}
	}
	s.Tests++
	s.Time += test.Time
	s.Cases = append(s.Cases, test)
}

func junitReport(suites []junitSuite) []byte {
	var report struct {
		XMLName  xml.Name     `xml:"testsuites"`
		Tests    int          `xml:"tests,attr"`
		Failures int          `xml:"failures,attr"`
		Errors   int          `xml:"errors,attr"`
		Time     seconds      `xml:"time,attr"`
		Suites   []junitSuite `xml:"testsuite"`
	}
	for _, suite := range suites {
		if suite.Tests > 0 {
			report.Tests += suite.Tests
			report.Failures += suite.Failures
			report.Time += suite.Time
			report.Suites = append(report.Suites, suite)
		}
	}
	text, _ := xml.MarshalIndent(report, "", "  ") // these types cannot fail
	return []byte(xml.Header + string(text) + "\n")
}
