package syntax

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"example.com/weft/internal/core/source"
	"example.com/weft/internal/lang/stof/edition"
)

// show writes a tree as (Kind parts…), with leaves and types as they are spelt and true flags by name.
func show(node Node) string { return showValue(reflect.ValueOf(node)) }

func showValue(v reflect.Value) string {
	if v.Kind() != reflect.Struct && v.IsZero() {
		return ""
	}
	switch n := v.Interface().(type) {
	case source.Span:
		return ""
	case Ident:
		return n.Name
	case Key:
		if n.Computed != nil {
			return "[" + show(n.Computed) + "]"
		}
		if n.Quoted {
			return fmt.Sprintf("%q", n.Name.Name)
		}
		return JoinPath(append(slices.Clip(n.Parents), n.Name))
	case *Type:
		return ":" + n.String()
	case *String:
		return fmt.Sprintf("%q", n.Value)
	case *NumberLit:
		return fmt.Sprint(n.Value.Float) + edition.V09.Choices().Units.Symbol(n.Value.Unit)
	case *Bool:
		return fmt.Sprint(n.Value)
	case *Document:
		return strings.TrimSpace(showValue(reflect.ValueOf(n.Members)) + showValue(reflect.ValueOf(&n.Value).Elem()))
	}
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return showValue(v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, showValue(v.Index(i)))
		}
		return strings.Join(parts, " ")
	case reflect.Struct:
		for field, value := range v.Fields() {
			if value.Kind() == reflect.Bool && value.Bool() {
				parts = append(parts, strings.ToLower(field.Name))
			} else if text := showValue(value); text != "" {
				parts = append(parts, text)
			}
		}
		if name := v.Type().Name(); name == "Arg" {
			return strings.Join(parts, "=")
		} else if name != "Binary" && name != "Unary" {
			parts = slices.Insert(parts, 0, name)
		}
		return "(" + strings.Join(parts, " ") + ")"
	}
	return fmt.Sprint(v)
}

type treeCase struct {
	dialect    edition.ID
	text, want string
}

var expressionCases = []treeCase{
	{edition.Classic, "a || b && c", "(&& (|| a b) c)"},
	{edition.V09, "a || b && c", "(|| a (&& b c))"},
	{edition.Classic, "a ^ b & c << 1 + 2 * 3", "(& (^ a b) (<< c (+ 1 (* 2 3))))"},
	{edition.V09, "a | b ^ c & d", "(| a (^ b (& c d)))"},
	{edition.Classic, "a == b < c", "(< (== a b) c)"},
	{edition.V09, "a == b < c", "(== a (< b c))"},
	{edition.Classic, "a ?? b ?? c", "(?? (?? a b) c)"},
	{edition.V09, "a ?? b ?? c", "(?? a (?? b c))"},
	{edition.Classic, "a == b + c as int * 2", "(== a (* (Cast (+ b c) :int) 2))"},
	{edition.V09, "a == b as str + c ?? d", "(?? (+ (Cast (== a b) :str) c) d)"},
	{edition.V09, "a as int | 4", "(| (Cast a :int) 4)"},
	{edition.V09, "a as int != 4", "(!= (Cast a :int) 4)"},
	{edition.Classic, "a as Box<Box<int>>>=b", "(>= (Cast a :Box<Box<int>>) b)"},
	{edition.Classic, "typeof x == 'str'", `(typeof (== x "str"))`},
	{edition.V09, "typeof x == 'str'", `(== (typeof x) "str")`},
	{edition.Classic, "typename + await.x", "(+ typename (Member await x))"},
	{edition.V09, "typeof -1", "(typeof -1)"},
	{edition.Classic, "a-b", "(- a b)"},
	{edition.V09, "a-b - c- d", "(- (- a-b c) d)"},
	{edition.Classic, "1 -2", "(- 1 2)"},
	{edition.Classic, "-8.abs()", "(Call (Member -8 abs))"},
	{edition.Classic, "- 8.abs()", "(- (Call (Member 8 abs)))"},
	{edition.Ase, "!-x.y", "(! (- (Member x y)))"},
	{edition.V09, "5. + 5.abs() + +2km", "(+ (+ 5 (Call (Member 5 abs))) 2km)"},
	{edition.Classic, "-3..+9|-2", "(RangeLit -3 9 -2)"},
	{edition.Classic, "0..4|x", "(| (RangeLit 0 4) x)"},
	{edition.Classic, "*.4.* == 1.0.0-a.1+b", "(== (VersionLit (Version -1 4 -1)) (VersionLit (Version 1 a.1 b)))"},
	{edition.Classic, "if a ? b : c + 1", "(Cond a b (+ c 1))"},
	{edition.V09, "a ? b : c ? d : e", "(Cond a b (Cond c d e))"},
	{edition.Classic, "a?.b.T::f(x = 1, y == 2)[3, 4]", "(Index (Call (Member (Member a b optional) f) T x=1 (== y 2)) 3 4)"},
	{edition.Classic, "T::f ()", "(Call f T)"},
	{edition.V09, "?&<a.T>.f<U>()(1,)", "(Maybe (Borrow (Call (Call (Member (TypeRef a T) f) U) 1)))"},
	{edition.V09, "i<n && n>(1)", "(&& (< i n) (> n (Paren 1)))"},
	{edition.V09, "|1, 255,|==b", "(== (Blob 1 255) b)"},
	{edition.Classic, "[{}, (1, 2), (3)]", "(List (BlockExpr (Block)) (Tuple 1 2) (Paren 3))"},
	{edition.V09, "[{}, {x}, {x: 1,}, {x;}]", "(List (Set) (Set x) (Map (Pair x 1)) (BlockExpr (Block (ExprStmt x semicolon))))"},
	{edition.V09, "{ x = 1; x }", "(BlockExpr (Block (Assign x 1) (ExprStmt x)))"},
	{edition.V09, "{ if (a) b else c }", "(BlockExpr (Block (If (Branch a (ExprStmt b)) (ExprStmt c))))"},
	{edition.V09, "{ {} {a} b }", "(BlockExpr (Block (Block) (Block (ExprStmt a)) (ExprStmt b)))"},
	{edition.V09, "{ {a} b }", "(BlockExpr (Block (Block (ExprStmt a)) (ExprStmt b)))"},
	{edition.V09, "{ async f(); 1 }", "(BlockExpr (Block (AsyncStmt (ExprStmt (Call f) semicolon)) (ExprStmt 1)))"},
	{edition.V09, "{ switch (a) {} 1 }", "(BlockExpr (Block (Switch a) (ExprStmt 1)))"},
	{edition.V09, "await async {1}", "(await (AsyncExpr (BlockExpr (Block (ExprStmt 1)))))"},
	{edition.V09, "async (a?: int) -> int => a\n+ 1", "(Arrow async (Param a optional :int) :int (+ a 1))"},
	{edition.Classic, "(): (int, str) => {}", "(Arrow :(int, str) (Block))"},
	{edition.Classic, "new a.T { x-y: 1, z } on b.c + 1", "(+ (New :a.T (NewField x-y 1) (NewField z) (Member b c)) 1)"},
	{edition.V09, "new root { a\nconst int b: 1 } on c ?? d", "(New root (NewField a) (NewField const :int b 1) (?? c d))"},
	{edition.Ase, "ref ref + deref x.y", "(+ (ref ref) (deref (Member x y)))"},
	{edition.V09, "a => b => a", "(Arrow short (Param a) (Arrow short (Param b) a))"},
	{edition.V09, "async (a, [b, _], { c: d = 1 }, e: int = 2) => return a", "(Arrow async short (Param a) (Param (Pattern (PatternPart b) (PatternPart _))) (Param (Pattern byname (PatternPart c d 1))) (Param e :int 2) a)"},
	{edition.V09, "((a: int): int => a)", "(Paren (Arrow (Param a :int) :int a))"},
	{edition.V09, "[(a): int => a, c ? (f) : x => x]", "(List (Arrow short (Param a) :int a) (Cond c (Paren f) (Arrow short (Param x) x)))"},
	{edition.V09, "?L::f(1).g() + L?::h()", "(+ (Maybe (Call (Member (Call f L 1) g))) (Call h L optional))"},
	{edition.V09, "[...a, using b, using]", "(List (Spread a) (UsingExpr b) using)"},
	{edition.V09, "new { ...a, #[if(b)] c: 1 }", "(New (NewField (Spread a)) (NewField (Attr if b) c 1))"},
	{edition.V09, "a as bool | ver!", "(Cast a :(bool | ver)!)"},
	{edition.V011, "a as bool | ver!", "(Cast a :bool | ver!)"},
	{edition.V09, "a as bool! | ver!", "(Cast a :bool! | ver!)"},
	{edition.V09, "a as (fn() -> (int)) | fn(str!, fn) -> int | str", "(Cast a :(fn() -> int) | (fn(str!, fn) -> int | str))"},
	{edition.V09, "\"\"\"a\\n \"b\" \\${c}\"\"\"", `"a\\n \"b\" ${c}"`},
	{edition.V09, "\"\"\"\r\n    a\r\n \r\n      b\r\n  \"\"\"", `"  a\n\n    b"`},
	{edition.V09, "\"\"\" a\n    b\n  c\"\"\"", `" a\n  b\nc"`},
	{edition.V09, "\"\"\"\n  ${a}\n   ${\nb} \n  \"\"\"", "(Template  \n    a b)"},
	{edition.V09, "\"\"\"\n  \"\"\"", `""`},
	{edition.Strict, "a-b", "(- a b)"},
	{edition.Strict, "[{}, {a}, {a, b}, {a-b: 1}, {[a]}, {...a}]", "(List (New braces) (BlockExpr (Block (ExprStmt a))) (New braces (NewField a) (NewField b)) (New braces (NewField a-b 1)) (BlockExpr (Block (ExprStmt (List a)))) (New braces (NewField (Spread a))))"},
	{edition.Strict, "a => { [a]: 1 }", "(Arrow short (Param a) (New braces (NewField [a] 1)))"},
	{edition.Strict, "(a ?? b) as list<list<int>>", "(Cast (Paren (?? a b)) :list<list<int>>)"},
	{edition.Ase, "ref as int", "(Cast ref :int)"},
	{edition.Classic, "`a${`b${ {} }`}\\`\\${c}`", "(Template a `${c} (Template b  (BlockExpr (Block))))"},
	{edition.Classic, `'\q\u00e9\ud83e\uddf5\ud83e\u12' + #"a"\n"# + r#"\n"#`, "(+ (+ \"\\\\qé🧵\ufffd\\\\u12\" \"a\\\"\\n\") \"\\\\n\")"},
}

func TestExpressions(t *testing.T) {
	for _, c := range expressionCases {
		x, errs := ParseExpr(source.NewFile("t", c.text), c.dialect, 0)
		if got := show(x); errs != nil || got != c.want {
			t.Errorf("%s %q:\n got %s\nwant %s\n%v", c.dialect, c.text, got, c.want, errs)
		}
	}
}

var statementCases = []treeCase{
	{edition.V09, "using a: T = b; using = 1;", "(Let const using a :T b) (Assign using 1)"},
	{edition.V09, "const { a, 'b c': [d] } = e; let(f);", `(Let const (Pattern byname (PatternPart a a) (PatternPart "b c" (Pattern (PatternPart d)))) e) (ExprStmt (Call let f) semicolon)`},
	{edition.V09, "for (let(a, b) in c);", "(ForIn (Pattern (PatternPart a) (PatternPart b)) c (Empty))"},
	{edition.V09, "a[0] += 1; f().b = 2;", "(Assign (Index a 0) + 1) (Assign (Member (Call f) b) 2)"},
	{edition.V09, "try {} catch (e, text) {}", "(Try (Block) e text (Block))"},
	{edition.Strict, "{} if (a) { b: 1 } else {}", "(Block) (If (Branch a (ExprStmt (New braces (NewField b 1)))) (Block))"},
	{edition.Classic, "let str; const c: int = 1; drop a, b.c;", "(Let str) (Let const c :int 1) (Drop a (Member b c))"},
	{edition.Classic, "return = 1; let.x += 2; try.y(); drop(1);",
		"(Assign return 1) (Assign (Member let x) + 2) (ExprStmt (Call (Member try y)) semicolon) (ExprStmt (Call drop 1) semicolon)"},
	{edition.Classic, "if (a) ; else if (b) {} else return -1;", "(If (Branch a (Empty)) (Branch b (Block)) (Return -1))"},
	{edition.Classic, "if (a) ? b : c;", "(ExprStmt (Cond (Paren a) b c) semicolon)"},
	{edition.Classic, "for (in: int in in) break; for (;;i += 1;) continue;", "(ForIn in :int in (Jump)) (For (Assign i + 1) (Jump continue))"},
	{edition.Classic, "switch (x) { case 1 or case 2: case 3: {}, default: ; }", "(Switch x (Case 1 2 3 (Block)) (Empty))"},
	{edition.Classic, "try a(); catch (e: (str, str)) {}", "(Try (ExprStmt (Call a) semicolon) e :(str, str) (Block))"},
	{edition.V09, "try a catch (e) b", "(Try (ExprStmt a) e (ExprStmt b))"},
	{edition.V09, "switch (x) { case 1: a case 2: default: b }", "(Switch x (Case 1 (ExprStmt a)) (Case 2) (ExprStmt b))"},
	{edition.V09, "^l loop break ^l; loop = 1;", "(While l (Jump l)) (Assign loop 1)"},
	{edition.V09, "^l for (const x in &xs) <T>.n <<= 1;", "(ForIn l const x (Borrow xs) (Assign (Member (TypeRef T) n) << 1))"},
	{edition.V09, "async {} async () => 1", "(AsyncStmt (Block)) (ExprStmt (Arrow async 1))"},
	{edition.V09, "a\n-1\n(b)\n[c]\n?d\n<T>", "(ExprStmt a) (ExprStmt -1) (ExprStmt (Paren b)) (ExprStmt (List c)) (ExprStmt (Maybe d)) (ExprStmt (TypeRef T))"},
	{edition.V09, "a +\nb\n* c\n.d\n? e\n: f\nas int", "(ExprStmt (Cond (+ a (* b (Member c d))) e (Cast f :int)))"},
	{edition.V09, "f(a\n- b, {c\n-1})", "(ExprStmt (Call f (- a b) (BlockExpr (Block (ExprStmt c) (ExprStmt -1)))))"},
	{edition.Classic, "a\n- b;", "(ExprStmt (- a b) semicolon)"},
}

func TestStatements(t *testing.T) {
	for _, c := range statementCases {
		checkDocument(t, treeCase{c.dialect, "fn f() {" + c.text + "}", "(Func f (Block " + c.want + "))"})
	}
}

var documentCases = []treeCase{
	{edition.V09, "fn f() -> bool !a\nfn g() return (1), b: 2", "(Func f :bool (Block (ExprStmt (! a))) braceless) (Func g (Block (ExprStmt (Paren 1))) braceless) (Field b 2)"},
	{edition.V09, "fn() -> int a: 1 b: { (int | str)! c: 2 }", "(Field :fn() -> int a 1) (Field b (Object (Field :(int | str)! c 2)))"},
	{edition.V09, "import 'a' as b with { c: 1 }\nwith: 2", `(Import "a" b (New braces (NewField c 1))) (Field with 2)`},
	{edition.V09, `a: """b": using c: 1`, `(Field a "") (Field "b" using) (Field c 1)`},
	{edition.Strict, "str a, fn b\nconst list<T> c-d", "(Field :str a) (Field :fn b) (Field const :list<T> c-d)"},
	{edition.Strict, "[a]: { ...b }", "(Field [a] (Object (Spread b)))"},
	{edition.Strict, "a: [{ b: [{}] }].len() c: {} == d", "(Field a (Call (Member (List (New braces (NewField b (List (New braces))))) len))) (Field c (== (New braces) d))"},
	{edition.Classic, "import: [] fn f: self.g Box b: {} type x: 1", "(Field import (Array)) (Field :fn f (Member self g)) (Field :Box b (Object)) (Field :type x 1)"},
	{edition.Classic, "a: 1 as: 2 b: new {} on: 3", "(Field a 1) (Field as 2) (Field b (New)) (Field on 3)"},
	{edition.Classic, "a.b-c: x\n(int, str) 'd.e': 1", `(Field a.b-c x) (Field :(int, str) "d.e" 1)`},
	{edition.Classic, "größe: 1", "(Field größe 1)"},
	{edition.Classic, "a: { let x: int = 1; } b: { let: 1 } c: { f(); }",
		"(Field a (BlockExpr (Block (Let x :int 1)))) (Field b (Object (Field let 1))) (Field c (BlockExpr (Block (ExprStmt (Call f) semicolon))))"},
	{edition.Classic, "a: [{} as T, [1]] as set", "(Field a (Cast (Array (Cast (Object) :T) (Array 1)) :set))"},
	{edition.Classic, "a: [[1], {}].len() b: [1] + 2", "(Field a (Call (Member (List (List 1) (BlockExpr (Block))) len))) (Field b (+ (List 1) 2))"},
	{edition.Classic, "#[x] root R: { ref a.b } as T", "(RootDecl (Attr x) R (Object (RefDecl a.b)) :T)"},
	{edition.Classic, "import json 'f' as a.b, import 'g'", `(Import json "f" a b) (Import "g")`},
	{edition.Classic, "#[@(d)] local async fn f(): int {}", "(Func (Attr @ d) async f :int (Block))"},
	{edition.Classic, "type T extends a.U { #[p] x-y?: int = 1; fn: fn, fn f() {} }",
		"(TypeDecl T :a.U (TypeField (Attr p) (Param x-y optional :int 1)) (TypeField (Param fn :fn)) (Func f (Block)))"},
	{edition.Classic, "extern L[a(1)] { fn f() -> int; }", "(Extern L (Attr a 1) (Func f :int))"},
	{edition.V09, "const a: 1 const: 2 const int | str! b: 3", "(Field const a 1) (Field const 2) (Field const :(int | str)! b 3)"},
	{edition.V09, "a: x\n(int, str) b: 1", "(Field a x) (Field :(int, str) b 1)"},
	{edition.V09, "a: { (my id) x: 1 } b: { (int, int) y: 2 }", "(Field a (Object my id (Field x 1))) (Field b (Object (Field :(int, int) y 2)))"},
	{edition.V09, "root {} root 'R' {} root: 1", `(RootDecl (Object)) (RootDecl "R" (Object)) (Field root 1)`},
	{edition.V09, "#[if(x)] import 'f' on self.a", `(Import (Attr if x) "f" self a)`},
	{edition.V09, "a: x as int\n|1| data@v1 |2|; data | str b: 1", "(Field a (Cast x :int)) (DataDecl (Blob 1)) (DataDecl (Blob 2)) (Field :data | str b 1)"},
}

func TestDocuments(t *testing.T) {
	for _, c := range documentCases {
		checkDocument(t, c)
	}
}

func TestJSONMeansTheSameInEveryDialect(t *testing.T) {
	for text, want := range map[string]string{
		` -0 `:                        "-0",
		`"\u0000\/\udead"`:            "\"\\x00/\ufffd\"",
		`null`:                        "(Null)",
		"[1E22\n,\n-1\n,{}]":          "(Array 1e+22 -1 (Object))",
		"{\"\"\n:\n{\"a.b\":[true]}}": `(Group (Field "" (Object (Field "a.b" (Array true)))))`,
	} {
		for _, d := range []edition.ID{edition.Classic, edition.V09, edition.Ase} {
			checkDocument(t, treeCase{d, text, want})
		}
	}
}

func checkDocument(t *testing.T, c treeCase) {
	t.Helper()
	doc, errs := Parse(source.NewFile("t", c.text), c.dialect, 0)
	if got := show(doc); errs != nil || got != c.want {
		t.Errorf("%s %q:\n got %s\nwant %s\n%v", c.dialect, c.text, got, c.want, errs)
	}
	checkTree(t, doc, errs == nil)
}

func TestDocComments(t *testing.T) {
	doc, _ := Parse(source.NewFile("t", `/*! The file. */
a: { /*! The object. */ b: 1 }
// Not this.
/// One.
#[test]
/**
 * Two.
 *   Three.
 */
fn f() { /// Nor this.
}`), edition.V09, 0)
	for got, want := range map[string]string{
		doc.InnerDoc(doc): "The file.",
		doc.InnerDoc(doc.Members[0].(*Field).Value): "The object.",
		doc.Doc(doc.Members[0]):                     "",
		doc.Doc(doc.Members[1]):                     "One.\nTwo.\n  Three.",
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if len(doc.Comments) != 6 {
		t.Errorf("got the comments %v", doc.Comments)
	}
}

// runsWithoutAdditions tells whether classic parses a file, or 0.9 without the rules that came with 0.11.
func runsWithoutAdditions(file *source.File) bool {
	const additions = edition.TripleStrings | edition.Decimals | edition.ExprBodies | edition.SignatureTypes | edition.ImportWith |
		edition.Patterns | edition.LibraryCalls | edition.ComputedTargets | edition.ShortArrows | edition.Spreads
	p := newParser(file, edition.V09, 0)
	p.features &^= additions
	p.ahead = p.scan(0)
	p.moveTo(0)
	p.document()
	_, errs := Parse(file, edition.Classic, 0)
	return errs == nil || p.errors == nil && Detect(file).Current != nil
}

func FuzzParse(f *testing.F) {
	for _, c := range expressionCases {
		f.Add("x: ("+c.text+")", uint8(c.dialect))
	}
	for _, c := range statementCases {
		f.Add("fn f() {"+c.text+"}", uint8(c.dialect))
	}
	for _, c := range documentCases {
		f.Add(c.text, uint8(c.dialect))
	}
	for _, c := range errorCases {
		f.Add(c.text, uint8(c.dialect))
	}
	f.Fuzz(func(t *testing.T, text string, dialect uint8) {
		const limit = 12
		file, d := source.NewFile("fuzz", text), edition.ID(int(dialect)%edition.Count)
		doc, errs := Parse(file, d, limit)
		checkTree(t, doc, errs == nil)
		if h := height(doc); h > nodesPerLevel*(limit+1) || len(errs) > source.MaxErrors {
			t.Errorf("a height of %d, and %d errors", h, len(errs))
		}
		if errs != nil && source.Render(errs, false) == "" {
			t.Error("an error without a text")
		}
		for _, member := range doc.Members {
			doc.Doc(member)
		}
		if m := Detect(file).V011; m != nil && !strings.Contains(m.What, "union") && runsWithoutAdditions(file) {
			t.Errorf("an older edition reads this, yet %s marks 0.11", m.What)
		}
		_, _ = ParseExpr(file, d, limit)
		ParseNumber(text, d)
		ParseVersion(text)
	})
}

const benchCode = `shop: { rate: 0.2, tags: ['new', 'sale'], weight: 1.5kg
    // The price of an order, after any discount.
    fn total(items: list, discount?: float) -> float {
        let sum = 0;
        for (const item in items) sum += item.price * item.count;
        if (discount) { sum -= sum * discount; }
        return (sum + sum * self.rate).round(2);
    }
}
`

const benchRecord = `{"id": 48211, "name": "Ada Lovelace", "score": 71.25, "tags": ["a", "b"], "active": true},`

func BenchmarkParse(b *testing.B) {
	for name, text := range map[string]string{
		"code": strings.Repeat(benchCode, 500),
		"json": "[" + strings.Repeat(benchRecord, 2000) + "null]",
	} {
		file := source.NewFile(name, text)
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				if _, errs := Parse(file, edition.V09, 0); errs != nil {
					b.Fatal(errs)
				}
			}
		})
		b.Run(name+"/detect", func(b *testing.B) {
			b.SetBytes(int64(len(text)))
			for b.Loop() {
				Detect(file)
			}
		})
	}
}
