// What a long-running service needs: checks, figures, undoing, reloading and waiting.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, explain, load, WeftError } from 'weft';

const account = `// stof: strict
dec balance: 10.50dec
kg held: 2kg
/// Takes some money out.
#[audit('money')]
fn take(amount: dec, note: str = '') -> dec {
    self.balance -= amount;
    if (self.balance < 0) throw('overdrawn');
    self.balance
}`;

test('check finds faults, knows the host, and runs nothing', async () => {
  const functions = { rate: () => assert.fail('it was called') };
  assert.deepEqual(await check('// stof: strict\na: rate()', { functions }), []);
  const [fault, ...others] = await check('// stof: strict\na: rtae()', { name: 'a.stof', functions });
  assert.deepEqual([fault.position, fault.end?.column, others], [{ file: 'a.stof', line: 2, column: 4 }, 8, []]);
  assert.deepEqual((await check('{"a": 1, "a": 2}', { language: 'json' })).map(({ kind }) => kind), ['warning']);
});

test('a document lists its functions, and counts what it uses', async () => {
  const doc = await load(account);
  const [{ position, ...take }] = doc.functions();
  assert.equal(position?.line, 6);
  assert.deepEqual(take, {
    path: 'take', result: 'dec', doc: 'Takes some money out.', attributes: { audit: 'money' },
    params: [{ name: 'amount', type: 'dec', optional: false }, { name: 'note', type: 'str', optional: true }],
  });
  const before = doc.stats();
  doc.eval('range(1000).map(n => n * 2).len()');
  assert.ok(doc.stats().steps >= 1000);
  doc.set('text', 'x'.repeat(100_000));
  assert.ok(doc.stats().memory > before.memory + 90_000);
  doc.remove('text');
  assert.throws(() => doc.get('text'), { kind: 'not-found' });
});

test('atomically undoes a failed action, and nests', async () => {
  const doc = await load(account);
  assert.throws(() => doc.atomically(() => doc.call('take', '20')), { kind: 'thrown' });
  const left = doc.atomically(() => {
    doc.call('take', '0.25');
    assert.throws(() => doc.atomically(() => doc.call('take', 100)), WeftError);
    return doc.get('balance');
  });
  assert.equal(left, '10.25');
  await assert.rejects(doc.atomically(async () => {
    await doc.callAsync('take', 1);
    throw new RangeError('later');
  }), RangeError);
  assert.equal(await doc.atomically(() => doc.callAsync('take', 1)), '9.25');
  doc.atomically(() => doc.free());
});

test('reload takes new logic and keeps state, or changes nothing', async () => {
  const doc = await load(account);
  doc.call('take', 1);
  assert.throws(() => doc.reload('fn (', { keep: ['balance'] }), { kind: 'syntax' });
  doc.reload("// stof: strict\nimport 'fee.json';\ndec balance: 0\nfn net() -> dec { self.balance - self.fee }", { files: { 'fee.json': '{"fee": 2}' }, keep: ['balance', 'held'] });
  assert.deepEqual([doc.call('net'), doc.eval('str(self.held)'), doc.functions().length], ['7.50', '2kg', 1]);
});

test('sweep keeps memory flat outside strict', async () => {
  const grown = async (/** @type {boolean} */ sweep) => {
    const doc = await load('fn make() -> obj { new { a: 1 } }', { edition: '0.9', sweep });
    const before = doc.stats().memory;
    for (let i = 0; i < 500; i++) doc.call('make');
    return doc.stats().memory - before;
  };
  assert.ok((await grown(true)) * 10 < (await grown(false)));
});

test('under callAsync, host functions wait side by side', async () => {
  const text = `// stof: strict
async fn one(id: int) -> int { lookup(id) }
fn all() -> list { await [1, 2, 3].map(id => self.one(id)) }
fn plain() -> str { Db.name() }
fn careful() -> str { try { lookup(-1); } catch { return 'caught'; } 'no error' }`;
  // No lookup ends before all three have begun.
  let [begun, open] = [0, () => {}];
  const gate = new Promise((resolve) => (open = () => resolve(null)));
  const failure = new Error('no such row');
  const lookup = async (/** @type {number} */ id) => {
    if (id < 0) throw failure;
    if (++begun === 3) open();
    await gate;
    return id * 10;
  };
  const doc = await load(text, { functions: { lookup }, libraries: { Db: { name: () => sleep(1, 'main') } } });
  const pending = doc.callAsync('all');
  assert.throws(() => doc.get(), /the document is running/);
  assert.deepEqual(await pending, [10, 20, 30]);
  assert.equal(await doc.callAsync('plain'), 'main');
  assert.equal(await doc.callAsync('careful'), 'caught');
  await assert.rejects(doc.callAsync('one', -1), { cause: failure });
  assert.throws(() => doc.call('one', 1), /callAsync/);
});

test('a timeout ends a wait for a promise that never settles', async () => {
  const doc = await load('fn stuck() { never(); }\nn: 1', { functions: { never: () => new Promise(() => {}) }, limits: { timeout: 1000 } });
  await assert.rejects(doc.callAsync('stuck'), { kind: 'timeout' });
  assert.equal(doc.get('n'), 1);
});

test('listeners hear of each test as it runs', async () => {
  /** @type {string[]} */
  const heard = [];
  const doc = await load("#[test] fn a() { pln('in a'); }\n#[test] fn b() { throw('no'); }", { edition: 'strict', tests: true, onPrint: (text) => heard.push(text) });
  doc.test('', { onStart: (name) => heard.push(name), onResult: ({ error }) => heard.push(error ? 'failed' : 'passed') });
  assert.deepEqual(heard, ['root.a', 'in a\n', 'passed', 'root.b', 'failed']);
});

test('a value and a call are explained', async () => {
  const { value, reason } = await explain('// stof: strict\nn: 1\nother: 5\npool: self.n * 20', 'pool', { name: 'a.stof', values: { n: 3 } });
  assert.deepEqual([value, reason.line, reason.reasons?.map(({ name }) => name)], [60, 4, ['n']]);
  const doc = await load(account, { explanations: true });
  assert.equal(doc.explainCall('take', 1).value, '9.50');
  const { error, text } = doc.explainCall('take', 10);
  assert.equal(error?.kind, 'thrown');
  assert.match(text, /self.balance < 0.*-0.50 < 0.*true/);
  await assert.rejects(explain('a: 1', 'b'), { kind: 'not-found' });
});
