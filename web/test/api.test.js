import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { init, load, WeftError } from 'weft';

const identity = 'fn same(x: unknown) -> unknown { x }';

/** Returns the WeftError that an action ends in. @param {() => unknown} action */
async function faultOf(action) {
  try {
    await action();
  } catch (error) {
    if (error instanceof WeftError) return error;
    throw error;
  }
  return assert.fail('there was no error');
}

test('a document is read, changed, called and exported', async () => {
  const doc = await load('limit: 500\nwait: 60s + 30s\nfn allow(order: obj): bool { return order.amount <= self.limit; }');
  assert.deepEqual(doc.get(), { limit: 500, wait: 90 });
  assert.equal(doc.call('allow', { amount: 700 }), false);
  doc.set('limit', 900);
  doc.set('db.hosts', ['a', 'b']);
  assert.equal(doc.call('allow', { amount: 700 }), true);
  assert.equal(doc.get('db.hosts[1]'), 'b');
  assert.equal(doc.eval('self.limit * 2'), 1800);
  assert.match(doc.export('toml'), /^limit = 900\n[^]*\[db\]\nhosts = \["a", "b"\]\n$/);
  assert.match(doc.export('json', { indent: true }), /^\{\n {2}"limit": 900,\n/);
  assert.equal((await faultOf(() => doc.get('db.port'))).kind, 'not-found');
});

test('a document travels with its logic, and a clone goes its own way', async () => {
  const doc = await load('n: 1\nfn next(): int { self.n += 1; return self.n; }');
  const clone = doc.clone();
  assert.deepEqual([doc.call('next'), doc.call('next'), clone.call('next')], [2, 3, 2]);
  assert.equal((await load(doc.exportBytes('weft'), { name: 'saved.weft' })).call('next'), 4);
  assert.equal((await load(doc.export('stof'))).call('next'), 4);
  assert.throws(() => doc.export('weft'), /use exportBytes/);
});

test('files merge, values win, and imports see only the files given', async () => {
  const files = { './conf/base.yaml': 'cores: 4\nregion: eu' };
  const doc = await load([{ name: 'conf/app.stof', data: "import 'base.yaml';\nworkers: self.cores * 2" }, { name: 'more', data: 'region = "us"', language: 'toml' }], { files, values: { cores: 8 } });
  doc.merge('{debug: 1 == 1}', { language: 'econ' });
  assert.deepEqual(doc.get(), { cores: 8, region: 'us', workers: 16, debug: true });
  assert.match((await faultOf(() => load("import 'package.json';"))).message, /package\.json/);
  assert.equal((await faultOf(() => load("import '../package.json';"))).kind, 'refused');
});

test('values survive the boundary, both ways', async () => {
  const doc = await load(identity, { functions: { echo: (/** @type {unknown} */ x) => x } });
  const awkward = '\ufeff"\\\n\0\x7f\x85\u2028\uffff é🧵: #';
  const plain = [null, true, 0, -0, 0.1, 1e21, 5e-324, 2 ** 53, 2 ** 53 - 1, 2n ** 53n, -(2n ** 63n), 10n ** 40n + 1n, '', 'no', awkward, [], {}, ['bigint', '1']];
  const beyondJSON = [NaN, Infinity, -Infinity, new Uint8Array([0, 255]), new Uint8Array()];
  for (const value of [...plain, ...beyondJSON, plain, { [awkward]: plain, '<<': { a: 1 }, ['k'.repeat(2000)]: beyondJSON }]) {
    assert.deepEqual(doc.call('same', value), value);
    doc.set('kept', value);
    assert.deepEqual(doc.get('kept'), value);
    assert.deepEqual(doc.eval('echo(self.kept)'), value);
  }
  assert.deepEqual(doc.call('same', { at: new Date(0), gone: undefined, set: new Set([1]) }), { at: '1970-01-01T00:00:00.000Z', set: [1] });
});

test('keys keep their order, and __proto__ is one of them', async () => {
  const text = '{"z":1,"__proto__":{"admin":true},"a":2}';
  const doc = await load(text, { language: 'json' });
  assert.equal(JSON.stringify(doc.get()), text);
  assert.equal(Object.getPrototypeOf(doc.get()), Object.prototype);
  doc.set('copy', JSON.parse(text));
  assert.equal(JSON.stringify(doc.get('copy')), text);

  const ordered = await load(identity, { maps: true });
  const entries = /** @type {[string, number][]} */ ([['b', 1], ['10', 2], ['2', 3]]);
  assert.deepEqual([.../** @type {Map<string, number>} */ (ordered.call('same', new Map(entries)))], entries);
});

test('what a document cannot hold is refused with its path', async () => {
  const doc = await load(identity);
  const cycle = { items: /** @type {unknown[]} */ ([]) };
  cycle.items.push(cycle);
  assert.throws(() => doc.call('same', cycle), { name: 'TypeError', message: 'cannot convert argument 1 at items[0]: it holds itself' });
  assert.throws(() => doc.set('x', { 'a b': () => 1 }), /at \["a b"\]: a document cannot hold a function/);
  assert.throws(() => doc.set('x', [/x/]), /cannot hold a RegExp/);
  assert.throws(() => doc.set('x', '\ud83e'), /half of a surrogate pair/);
  assert.throws(() => doc.set('x', JSON.parse('['.repeat(1e5) + ']'.repeat(1e5))), /nested more than 1000 deep/);
  // @ts-expect-error
  assert.throws(() => doc.get(1), /a path must be a string/);
  // @ts-expect-error
  await assert.rejects(load({}), /must be a string or a Uint8Array/);
  // @ts-expect-error
  await assert.rejects(load('', { limits: { step: 1 } }), /there is no limit step/);
  await assert.rejects(load('', { limits: { steps: 0 } }), RangeError);
});

test('an error has its place, its calls and what was thrown', async () => {
  const syntax = await faultOf(() => load('a: 1\nb: "🧵" + * 2', { name: 'bad.stof' }));
  assert.deepEqual([syntax.kind, syntax.position], ['syntax', { file: 'bad.stof', line: 2, column: 10 }]);
  assert.match(syntax.message, /^bad\.stof:2:10: /);
  assert.match(syntax.diagnostic, /\^/);

  const doc = await load('// stof: current\nfn inner() { throw([7]); }\nfn outer() { self.inner(); }\nlist: [null]', { name: 'a.stof' });
  const thrown = await faultOf(() => doc.call('outer'));
  assert.deepEqual([thrown.kind, thrown.thrown, thrown.calls.map((call) => call.position?.line)], ['thrown', [7], [2, 3]]);
  assert.equal((await faultOf(() => doc.export('toml'))).path, 'list[0]');
});

test('host functions return, throw, and may use other documents', async () => {
  const other = await load('rate: 3');
  const failure = new Error('no luck');
  const doc = await load('fn guarded() -> str { try fail(); catch return "caught"; "passed" }', {
    functions: { fail: () => assert.fail(failure), later: async () => 1, back: () => doc.get() },
    libraries: { Fx: { convert: (/** @type {number} */ n) => n * Number(other.get('rate')) } },
  });
  assert.equal(doc.eval('Fx.convert(5)'), 15);
  assert.equal(doc.call('guarded'), 'caught');
  assert.equal((await faultOf(() => doc.eval('fail()'))).cause, failure);
  assert.throws(() => doc.eval('later()'), /not a promise/);
  assert.throws(() => doc.eval('back()'), /the document is running/);
});

test('main and tests run, and listeners hear them', async () => {
  const heard = /** @type {string[]} */ ([]);
  const source = `// stof: current
    odd: Num.sqrt(-1)
    #[main] fn main() { pln('hello'); err('oh'); log_warn('careful'); }
    #[test] fn good() { assert(true); }
    #[test] fn bad() { assert_eq(1, 2); }`;
  const doc = await load(source, {
    tests: true,
    onPrint: (text, stream) => heard.push(`${stream} ${text}`),
    onLog: (message, level) => heard.push(`${level} ${message}`),
    onWarning: (warning) => heard.push(warning.kind),
  });
  assert.equal(doc.run(), 1);
  doc.export();
  assert.deepEqual(heard, ['output hello\n', 'error oh\n', 'warn careful', 'warning']);
  assert.deepEqual(doc.test().map(({ name, error }) => [name, error?.position?.line]), [['root.good', undefined], ['root.bad', 5]]);
  assert.equal(doc.test('good').length, 1);

  const deaf = await load(source, { onPrint: () => assert.fail('from the listener') });
  assert.throws(() => deaf.run(), /from the listener/);
  assert.equal(deaf.eval('1 + 1'), 2);
});

test('a sleep passes on the clock without blocking the caller', async () => {
  // Repeated, since a sleep that falls short shows only when the call stays within one millisecond.
  for (let i = 0; i < 200; i++) {
    const doc = await load('// stof: current\nfn nap() -> bool { const start = Time.now(); sleep(2hr); Time.now() - start >= 2hr }');
    assert.equal(doc.call('nap'), true);
  }
});

test('limits end a call, and the document goes on', async () => {
  const source = `// stof: current
    fn spin() { loop {} }
    fn grow() { let s = 'ab'; loop { s += s; } }
    fn dive() { self.dive(); }
    fn repeat() -> list { let s = 'ab'; for (const i in 15) s += s; const all = []; for (const i in 1000) all.push_back(s); all }`;
  const doc = await load(source, { limits: { steps: 1e6, memory: 4 << 20 } });
  for (const [name, code] of Object.entries({ spin: 'StepLimit', grow: 'MemoryLimit', dive: 'CallStackOverflow', repeat: 'MemoryLimit' })) {
    const error = await faultOf(() => doc.call(name));
    assert.deepEqual([error.kind, error.code, doc.eval('1 + 1')], ['limit', code, 2]);
  }
  const timed = await load(source, { limits: { steps: Infinity, timeout: 1000 } });
  assert.equal((await faultOf(() => timed.call('spin'))).kind, 'timeout');
});

test('nesting ends at its limit, and not at that of the JavaScript stack', async () => {
  const kept = await load('alive: true');
  /** @type {Record<string, (n: number) => string>} */
  const nested = {
    stof: (n) => `a: ${'(1 + '.repeat(n / 2)}1${')'.repeat(n / 2)}`,
    ase: (n) => `a: ${'['.repeat(n)}1 + 1${']'.repeat(n)}`,
    econ: (n) => `${'['.repeat(n)}1 + 1${']'.repeat(n)}`,
    asda: (n) => `export let a = ${'('.repeat(n)}1${')'.repeat(n)}\n`,
    asc: (n) => `a = ${'('.repeat(n)}1${')'.repeat(n)};`,
    json: (n) => '['.repeat(n) + ']'.repeat(n),
    yaml: (n) => '['.repeat(n) + ']'.repeat(n),
    toml: (n) => `a = ${'['.repeat(n)}${']'.repeat(n)}`,
    xml: (n) => '<a>'.repeat(n) + '</a>'.repeat(n),
  };
  for (const [language, make] of Object.entries(nested)) {
    const deep = await load(make(950), { language });
    assert.deepEqual(deep.get(), JSON.parse(deep.export()), language);
    assert.match((await faultOf(() => load(make(1100), { language }))).message, /nest/i, language);
  }
  assert.equal((await load(nested.stof(8000), { limits: { nesting: 9000 } })).get('a'), 4001);
  assert.equal(kept.get('alive'), true);
});

test('recursion through libraries and host functions ends at a limit', async () => {
  const other = await load('n: 1');
  const source = `// stof: current
    fn sorting() { peek(); [2, 1].sort_by((a: int, b: int): int => { root.sorting(); 0 }); }
    fn parsing() { parse('x: root.parsing()', new {}); }`;
  const doc = await load(source, { functions: { peek: () => other.get('n') } });
  for (const name of ['sorting', 'parsing']) assert.equal((await faultOf(() => doc.call(name))).kind, 'limit');
  assert.equal(other.get('n'), 1);
});

test('freeing a document lets its memory be used again', async (t) => {
  const instantiate = t.mock.method(WebAssembly, 'instantiate');
  await init(readFileSync(new URL(import.meta.resolve('weft/weft.wasm'))));
  const instance = /** @type {WebAssembly.Instance} */ (await instantiate.mock.calls[0].result);
  const source = "// stof: current\nfn grow() -> str { let s = 'ab'; for (const i in 22) s += s; s }\nbig: self.grow()";
  for (let i = 0; i < 24; i++) {
    const doc = await load(source);
    doc.free();
    doc.free();
    assert.throws(() => doc.get(), /has been freed/);
  }
  const { byteLength } = /** @type {WebAssembly.Memory} */ (instance.exports.mem).buffer;
  assert.ok(byteLength < 120e6, `24 documents of 8 MB took ${byteLength} bytes`);
});

test('if the engine is lost, its documents say so, and the next load starts another', async () => {
  const doc = await load('n: 1');
  // Each level of the caller's own recursion calls the engine, until it has no stack left to run on.
  const exhaust = () => {
    try {
      exhaust();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      doc.get('n');
    }
  };
  assert.throws(exhaust, /its documents are lost/);
  assert.throws(() => doc.get('n'), /its documents are lost/);
  doc.free();
  assert.equal((await load('n: 2')).get('n'), 2);
});
