package pdf

import (
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/encoding/charmap"
)

// simpleEncoding returns the text of each code of a font whose codes are single bytes.
func (r *reader) simpleEncoding(font object) *[256]string {
	r.h.Charge(256 * 20)
	r.h.Step(1000)
	encoding := r.get(font, "Encoding")
	base := encoding
	if encoding.kind == dictionary {
		base = r.get(encoding, "BaseEncoding")
	}
	table := new([256]string)
	for code := range table {
		table[code] = string(rune(code))
	}
	switch {
	case base.is("WinAnsiEncoding"), base.kind != name && r.get(font, "Subtype").is("TrueType"):
		fillUpperHalf(table, charmap.Windows1252)
	case base.is("MacRomanEncoding"):
		fillUpperHalf(table, charmap.Macintosh)
		table[0xdb] = "¤" // the code page has since put the euro here
	case base.is("PDFDocEncoding"):
		fill(table, 0x18, "˘ˇˆ˙˝˛˚˜")
		fill(table, 0x80, "•†‡…—–ƒ⁄‹›−‰„“”‘’‚™ﬁﬂŁŒŠŸŽıłœšž�€")
	case base.kind != name && r.get(font, "BaseFont").is("Symbol"):
		fill(table, 0x20, " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙϑΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιϕκλμνοπθρστυϖωξψζ{|}∼")
		fill(table, 0xa0, "€ϒ′≤⁄∞ƒ♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…⏐⎯↵ℵℑℜ℘⊗⊕∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊〈®©™∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪�〉∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭�")
	default: // the standard encoding
		table['\''], table['`'] = "’", "‘"
		fill(table, 0xa1, "¡¢£⁄¥ƒ§¤'“«‹›ﬁﬂ�–†‡·�¶•‚„”»…‰�¿�`´ˆ˜¯˘˙¨�˚¸�˝˛ˇ—����������������Æ�ª����ŁØŒº�����æ���ı��łøœß����")
	}
	if base.kind != name {
		r.applyBuiltInEncoding(table, r.get(r.get(font, "FontDescriptor"), "FontFile"))
	}
	code := int64(0)
	for _, item := range r.get(encoding, "Differences").list() {
		r.h.Step(10 + len(item.text))
		item = r.resolve(item)
		if item.kind == number {
			code = item.number
			continue
		}
		// A subset font often has names that mean nothing, at the codes that the characters would have anyway.
		if text := glyphText(item.text); text != "" && 0 <= code && code < int64(len(table)) {
			r.h.Charge(len(text))
			table[code] = text
		}
		code++
	}
	return table
}

// applyBuiltInEncoding reads the codes that a Type 1 font program gives its glyphs, in lines such as `dup 12 /fi put`.
// TeX's fonts have no other encoding.
func (r *reader) applyBuiltInEncoding(table *[256]string, program object) {
	const marker = "/Encoding"
	header, _, _ := strings.Cut(r.content(program), "eexec")
	_, header, _ = strings.Cut(header, marker)
	s := &scanner{h: r.h, rest: header}
	for word := s.next(); word.kind != end && !word.is("def"); word = s.next() {
		if !word.is("dup") {
			continue
		}
		code := s.next().integer(-1)
		if text := glyphText(s.next().text); text != "" && 0 <= code && code < int64(len(table)) {
			r.h.Charge(len(text))
			table[code] = text
		}
	}
}

func fill(table *[256]string, code int, characters string) {
	for _, c := range characters {
		table[code] = string(c)
		code++
	}
}

func fillUpperHalf(table *[256]string, page *charmap.Charmap) {
	for code := 0x80; code < len(table); code++ {
		table[code] = string(page.DecodeByte(byte(code)))
	}
}

// glyphText reads a glyph's name by Adobe's conventions, or gives "".
func glyphText(glyph string) string {
	const longestName = 127
	glyph, _, _ = strings.Cut(glyph[:min(len(glyph), longestName)], ".")
	for _, size := range [...]string{"big", "Big", "bigg", "Bigg", "display", "text"} { // TeX's larger brackets and signs
		glyph = strings.TrimSuffix(glyph, size)
	}
	var out strings.Builder
	for part := range strings.SplitSeq(glyph, "_") {
		switch known, ok := glyphs()[part]; {
		case ok:
			out.WriteRune(known)
		case strings.HasPrefix(part, "uni"):
			for digits := part[3:]; len(digits) >= 4; digits = digits[4:] {
				addCodePoint(&out, digits[:4])
			}
		case strings.HasPrefix(part, "u") && len(part) >= 5:
			addCodePoint(&out, part[1:])
		}
	}
	return out.String()
}

func addCodePoint(out *strings.Builder, digits string) {
	if c, err := strconv.ParseUint(digits, 16, 24); err == nil {
		out.WriteRune(rune(c))
	}
}

// glyphs holds the names of the Latin and Greek characters, and of common signs.
var glyphs = sync.OnceValue(func() map[string]rune {
	byName := make(map[string]rune)
	add := func(characters, names, suffix string) {
		all := []rune(characters)
		for i, glyph := range strings.Fields(names) {
			byName[glyph+suffix] = all[i]
		}
	}
	for c := 'A'; c <= 'Z'; c++ {
		byName[string(c)], byName[string(c|0x20)] = c, c|0x20
	}
	// Each of these names both a capital and a small letter.
	bothCases := func(capitals, names, suffix string) {
		add(capitals, names, suffix)
		add(strings.ToLower(capitals), strings.ToLower(names), suffix)
	}
	bothCases("ÁĆÉÍĹŃÓŔŚÚẂÝŹ", "A C E I L N O R S U W Y Z", "acute")
	bothCases("ÀÈÌÒÙẀỲ", "A E I O U W Y", "grave")
	bothCases("ÂĈÊĜĤÎĴÔŜÛŴŶ", "A C E G H I J O S U W Y", "circumflex")
	bothCases("ÄËÏÖÜẄŸ", "A E I O U W Y", "dieresis")
	bothCases("ÃĨÑÕŨ", "A I N O U", "tilde")
	bothCases("ÅŮ", "A U", "ring")
	bothCases("ÇŞŢ", "C S T", "cedilla")
	bothCases("ČĎĚĽŇŘŠŤŽ", "C D E L N R S T Z", "caron")
	bothCases("ĀĒĪŌŪ", "A E I O U", "macron")
	bothCases("ĂĔĞĬŎŬ", "A E G I O U", "breve")
	bothCases("ĄĘĮŲ", "A E I U", "ogonek")
	bothCases("ĊĖĠİŻ", "C E G I Z", "dotaccent")
	bothCases("ŐŰ", "O U", "hungarumlaut")
	bothCases("ĢĶĻŅŖȘȚ", "G K L N R S T", "commaaccent")
	bothCases("ÆŒĲØŁÐÞĐĦŦŊĿ", "AE OE IJ Oslash Lslash Eth Thorn Dcroat Hbar Tbar Eng Ldot", "")
	bothCases("ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ", `Alpha Beta Gamma Delta Epsilon Zeta Eta Theta Iota Kappa Lambda Mu Nu Xi
		Omicron Pi Rho Sigma Tau Upsilon Phi Chi Psi Omega`, "")
	add(" !\"#$%&'()*+,-./0123456789:;<=>?@[\\]^_`{|}~", `space exclam quotedbl numbersign dollar percent ampersand
		quotesingle parenleft parenright asterisk plus comma hyphen period slash zero one two three four five six seven
		eight nine colon semicolon less equal greater question at bracketleft backslash bracketright asciicircum
		underscore grave braceleft bar braceright asciitilde`, "")
	add("\u00a0¡¢£¤¥¦§¨©ª«¬\u00ad®¯°±²³´µ¶·¸¹º»¼½¾¿×÷ß", `nbspace exclamdown cent sterling currency yen brokenbar section
		dieresis copyright ordfeminine guillemotleft logicalnot sfthyphen registered macron degree plusminus twosuperior
		threesuperior acute mu paragraph periodcentered cedilla onesuperior ordmasculine guillemotright onequarter
		onehalf threequarters questiondown multiply divide germandbls`, "")
	add("ıȷƒˆˇ˘˙˚˛˜˝ς–—‘’‚“”„†‡•…‰‹›⁄€™ﬀﬁﬂﬃﬄ", `dotlessi dotlessj florin circumflex caron breve dotaccent ring ogonek tilde
		hungarumlaut sigma1 endash emdash quoteleft quoteright quotesinglbase quotedblleft quotedblright quotedblbase
		dagger daggerdbl bullet ellipsis perthousand guilsinglleft guilsinglright fraction Euro trademark ff fi fl ffi ffl`, "")
	add("←↑→↓↔⇒⇔∀∂∃∅∇∈∏∑−∗√∝∞∧∨∩∪∫∼≈≠≡≤≥⊂⊃◊′", `arrowleft arrowup arrowright arrowdown arrowboth arrowdblright
		arrowdblboth universal partialdiff existential emptyset gradient element product summation minus asteriskmath
		radical proportional infinity logicaland logicalor intersection union integral similar approxequal notequal
		equivalence lessequal greaterequal propersubset propersuperset lozenge minute`, "")
	add("⟨⟩±∓⊕⊗⊆⊇≪≫∥⊥ℓℵ∘♠♥♦♣⋆ϵϕϑϱ␣", `angbracketleft angbracketright plusminus minusplus circleplus circlemultiply
		reflexsubset reflexsuperset lessmuch greatermuch bardbl perpendicular lscript aleph openbullet spade heart diamond
		club star epsilon1 phi1 theta1 rho1 visiblespace`, "")
	add("0123456789", "zero one two three four five six seven eight nine", "oldstyle")
	return byName
})
