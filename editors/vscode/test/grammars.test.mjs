import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { test } from "node:test";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";

const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
const { grammars, languages } = JSON.parse(read("package.json")).contributes;

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => JSON.parse(read(grammars.find((g) => g.scopeName === scope).path)),
});

async function tokenize(language, text) {
  const grammar = await registry.loadGrammar(`source.${language}`);
  const tokens = [];
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const result = grammar.tokenizeLine(line, state);
    state = result.ruleStack;
    tokens.push(...result.tokens.map((t) => ({ text: line.slice(t.startIndex, t.endIndex), scope: t.scopes.at(-1) })));
  }
  return { tokens, depth: state.depth };
}

// Each case is a text, and the start of the innermost scope that some of its tokens must have.
const cases = {
  stof: [
    ["#[test] fn area(w: m) -> float {", { test: "entity.other.attribute-name", area: "entity.name.function", float: "support.type" }],
    ["mass: 2.5kg, v: 1.2.3-rc.1, r: 0..5", { mass: "variable.other.property", 2.5: "constant.numeric", kg: "keyword.other.unit", "1.2.3-rc.1": "constant.numeric.version", 5: "constant.numeric" }],
    ["x: `a ${f({ 1 }) + n} b` // note", { f: "entity.name.function", n: "variable.other", " b": "string.template", "// note": "comment.line" }],
    ['x: r#"a "b" \\n"# y: \'it\\\'s\'', { 'a "b" \\n': "string.quoted.raw", "\\'": "constant.character.escape", y: "variable.other.property" }],
    ["type: 1, break: 2, x: self.if", { type: "variable.other.property", break: "variable.other.property", if: "variable.other", self: "variable.language" }],
    ["// stof: strict\nT: { dec price, list<int> xs, fee: 1.50dec }", { strict: "keyword.other.edition", dec: "support.type", list: "support.type", "1.50": "constant.numeric" }],
    ['x: """\n  "a" \\n ${n} \\${m}\n  """ y: NaN', { '  "a" \\n ': "string.quoted.triple", n: "variable.other", "\\${": "constant.character.escape", y: "variable.other.property", NaN: "constant.language" }],
    ["const [a] = [...self.b].map(c => c); using t = L::f();", { const: "storage.type", "...": "keyword.operator", self: "variable.language", c: "variable.parameter", using: "storage.type", f: "entity.name.function" }],
    ["import './a' with { g: (h: fn(str)): bool => true }", { with: "keyword.control.import", fn: "support.type", bool: "support.type" }],
    ["with: 1, using: 2", { with: "variable.other.property", using: "variable.other.property" }],
    ["type Point extends Base {", { type: "storage.type", Point: "entity.name.type", extends: "storage.type" }],
    ["/* a\nreturn */ return null;", { "return ": "comment.block", return: "keyword.control", null: "constant.language" }],
  ],
  ase: [["fn f(n: i64): string { return deref n; }", { i64: "support.type", string: "support.type", deref: "keyword.operator", f: "entity.name.function" }]],
  econ: [
    ["{ a: map($$b, x => !x), c: map2, d: nil } // e", { a: "support.type.property-name", map: "support.function", $$b: "variable", "!x": "variable", map2: "string.unquoted", nil: "constant.language", "// e": "comment" }],
    ['@twice(n) n * 2 @!{ "\\n" }', { "@twice": "entity.name.function", "@!": "keyword.control", "\\n": "constant.character.escape" }],
  ],
  asda: [['export func f(Int n) -> void: # c\n    print("a {n.g()} #b")', { export: "storage", f: "entity.name.function", Int: "support.type", "# c": "comment", g: "entity.name.function", " #b": "string" }]],
  asc: [["`` a\nb `` PATTERN ( n '! ) 95 = IF x-1 then 0x1F else 2nd ; max-age = \"\\20.\" ;", { "b ": "comment", PATTERN: "storage", "'!": "constant.other.symbol", IF: "keyword.control", "x-1": "variable", "0x1F": "constant.numeric", "2nd": "variable", "max-age": "variable.other.property", "\\20.": "constant.character.escape" }]],
};

for (const { id, configuration, extensions } of languages) {
  test(`${id}: scopes`, async () => {
    for (const [text, expected] of cases[id]) {
      const { tokens } = await tokenize(id, text);
      for (const [word, scope] of Object.entries(expected)) {
        const found = tokens.find((t) => t.text === word)?.scope;
        assert.ok(found?.startsWith(scope), `in ${JSON.stringify(text)}, ${word} is ${found}, not ${scope}`);
      }
    }
  });

  test(`${id}: real documents end outside any string or comment`, async () => {
    assert.ok(JSON.parse(read(configuration)).comments);
    const paths = ["../../examples", "../../testdata/documents"].flatMap((folder) =>
      readdirSync(new URL(`../${folder}`, import.meta.url), { recursive: true })
        .filter((name) => name.endsWith(extensions[0]))
        .map((name) => `${folder}/${name}`),
    );
    assert.ok(paths.length > 0);
    for (const path of paths) {
      assert.equal((await tokenize(id, read(path))).depth, 1, path);
    }
  });
}
