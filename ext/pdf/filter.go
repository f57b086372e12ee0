package pdf

import (
	"compress/flate"
	"compress/lzw"
	"encoding/ascii85"
	"io"
	"strings"

	earlylzw "golang.org/x/image/tiff/lzw"

	"example.com/weft/ext/internal/extension"
	"example.com/weft/internal/core/value"
)

// stored returns the data of a stream with its filters still applied. A wrong length is common, so it is checked.
func (r *reader) stored(o object) string {
	const marker = "endstream"
	if o.kind != stream {
		return ""
	}
	data, length := o.text, r.get(o, "Length").integer(-1)
	fits := length >= 0 && length <= int64(len(data))
	if fits {
		after := scanner{h: r.h, rest: data[length:]}
		after.takeWhile(isSpace)
		fits = strings.HasPrefix(after.rest, marker)
	}
	if fits {
		data = data[:length]
	} else {
		data, _, _ = strings.Cut(data, marker)
		data = strings.TrimSuffix(strings.TrimSuffix(data, "\n"), "\r")
	}
	r.h.Scan(len(data))
	if r.cipher == nil || r.entry(o, "Type").is("XRef") {
		return data
	}
	return r.cipher.decrypt(r.h, o, data)
}

// content returns the data of a stream, decoded.
func (r *reader) content(o object) string {
	data, filters, settings := r.stored(o), r.get(o, "Filter"), r.get(o, "DecodeParms")
	for i := range filters.list() {
		data = r.decode(r.item(filters, i).text, data, r.item(settings, i))
	}
	return data
}

func (r *reader) decode(filter, data string, settings object) string {
	r.h.Step(1 + len(data)/4)
	out, in := &value.Buffer{Heap: r.h}, strings.NewReader(data)
	var from io.Reader
	switch filter {
	case "Crypt":
		r.h.Charge(len(data)) // as for any filter, since the caller may release it
		return data
	case "ASCIIHexDecode", "AHx":
		data, _, _ = strings.Cut(data, ">")
		r.h.Charge(len(data)/2 + 1)
		return fromHex(data)
	case "RunLengthDecode", "RL":
		expandRuns(out, data)
		return value.StringView(out.Data)
	case "ASCII85Decode", "A85":
		data, _, _ = strings.Cut(strings.TrimPrefix(data, "<~"), "~")
		from = ascii85.NewDecoder(strings.NewReader(data))
	case "FlateDecode", "Fl":
		// The zlib header and checksum are passed over, since many writers get them wrong.
		from = flate.NewReader(strings.NewReader(data[min(len(data), 2):]))
	case "LZWDecode", "LZW":
		if r.get(settings, "EarlyChange").integer(1) == 0 {
			from = lzw.NewReader(in, lzw.MSB, 8)
		} else {
			from = earlylzw.NewReader(in, earlylzw.MSB, 8)
		}
	default:
		fail("a stream has the filter %.40q, which is not supported", filter)
	}
	r.h.Step(1000) // the decoder's tables
	// A stream that is only cut short gives what it has.
	if err := extension.Drain(out, from); err != nil && len(out.Data) == 0 && data != "" {
		fail("a stream is damaged: %v", err)
	}
	return value.StringView(r.unpredict(out.Data, settings))
}

func expandRuns(out *value.Buffer, data string) {
	const stop = 128
	for len(data) > 1 && data[0] != stop {
		out.Heap.Step(4)
		if n := int(data[0]); n < stop {
			n = min(n+2, len(data))
			out.Add(data[1:n])
			data = data[n:]
		} else {
			out.Add(strings.Repeat(data[1:2], 257-n))
			data = data[2:]
		}
	}
}

// unpredict turns differences between neighbours back into bytes, in place.
func (r *reader) unpredict(data []byte, settings object) []byte {
	const tiffPredictor, fromLeft = 2, 1
	predictor := r.get(settings, "Predictor").integer(1)
	if predictor < tiffPredictor {
		return data
	}
	setting := func(key string, usual, most int64) int {
		return int(min(max(r.get(settings, key).integer(usual), 1), most))
	}
	bits := setting("Colors", 1, 32) * setting("BitsPerComponent", 8, 16)
	pixelSize, rowSize := (bits+7)/8, (bits*setting("Columns", 1, 1<<21)+7)/8
	out, above := data[:0], []byte(nil)
	for len(data) > 0 {
		method := byte(fromLeft)
		if predictor != tiffPredictor {
			method, data = data[0], data[1:]
		}
		n := min(rowSize, len(data))
		r.h.Step(1 + n/2)
		out, data = append(out, data[:n]...), data[n:]
		row := out[len(out)-n:]
		unfilter(method, row, above, pixelSize)
		above = row
	}
	return out
}

// unfilter undoes one of PNG's row filters.
func unfilter(method byte, row, above []byte, pixelSize int) {
	at := func(line []byte, i int) int {
		if i < 0 || i >= len(line) {
			return 0
		}
		return int(line[i])
	}
	for i := range row {
		left, up, corner := at(row, i-pixelSize), at(above, i), at(above, i-pixelSize)
		switch method {
		case 1:
			row[i] += byte(left)
		case 2:
			row[i] += byte(up)
		case 3:
			row[i] += byte((left + up) / 2)
		case 4:
			guess, nearest := left+up-corner, left
			for _, other := range [...]int{up, corner} {
				if (guess-other)*(guess-other) < (guess-nearest)*(guess-nearest) {
					nearest = other
				}
			}
			row[i] += byte(nearest)
		}
	}
}
