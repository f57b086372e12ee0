// Editions, overrides, and the tools for data files.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { edit, load, query, WeftError } from 'weft';

test('each edition can be chosen', async () => {
  const half = async (/** @type {import('weft').Edition} */ edition) => {
    const doc = await load('n: 7 / 2', { edition });
    return [doc.edition(), doc.get('n')];
  };
  assert.deepEqual(await half('strict'), ['strict', 3.5]);
  assert.deepEqual(await half('0.9'), ['current', 3]);
  assert.equal((await half('0.11'))[0], '0.11');
  await assert.rejects(half(/** @type {never} */ ('old')), TypeError);
});

test('a dec is a string, and zones are known', async () => {
  const doc = await load('// stof: strict\nprice: 0.10dec + 0.20dec\nratio: 0.5');
  assert.deepEqual(doc.get(), { price: '0.30', ratio: 0.5 });
  assert.equal(doc.eval("Time.format(0ms, '%H:%M', 'Asia/Tokyo')"), '09:00');
});

test('files of values override, and single values win', async () => {
  const valueFiles = [{ name: 'big.yaml', data: 'replicas: 4\nlabels: {app.io/name: a}' }];
  const doc = await load("// stof: strict\nreplicas: 1\npool: self.replicas * 20\nlabels: {'app.io/name': ''}", { valueFiles, values: { 'labels["app.io/name"]': 'b' } });
  assert.deepEqual(doc.get(), { replicas: 4, pool: 80, labels: { 'app.io/name': 'b' } });
});

test('a query reads values and files', async () => {
  const inputs = { it: { name: 'a.csv', data: 'id,kg\n1,2.5\n2,40\n' } };
  assert.deepEqual((await query('it.filter(p => p.kg > most).map(p => p.id)', { most: 30 }, { inputs, infer: true })).get(), [2]);
  await assert.rejects(query('it.nmae', { it: { name: 1 } }), { hint: 'did you mean `name`?' });
});

test('an edit changes only the value', async () => {
  const changes = [{ path: 'image.tag', value: '1.10' }, { path: 'debug', remove: /** @type {const} */ (true) }];
  assert.equal(await edit("# app\nimage:\n  tag: '1.4' # pinned\ndebug: true\n", changes, { name: 'a.yaml' }), "# app\nimage:\n  tag: '1.10' # pinned\n");
  assert.equal(await edit('a: 1\n---\na: 2\n', [{ path: 'a', value: null }], { language: 'yaml', document: 1 }), 'a: 1\n---\na: null\n');
  assert.deepEqual(await edit(new TextEncoder().encode('[1]'), [{ path: '[1]', value: 2 }], { language: 'json' }), new TextEncoder().encode('[1, 2]'));
  await assert.rejects(edit('{}', [{ path: 'a', remove: true }], { language: 'json' }), WeftError);
  await assert.rejects(edit('{}', [{ path: 'a', value: undefined }], { language: 'json' }), TypeError);
});

test('validation reports each fault at its place', async () => {
  const rules = await load('// stof: strict\n#[type] Pool: { int size\nstr name }');
  rules.validate('Pool', '{"size": 1, "name": "a"}');
  assert.throws(() => rules.validate('Pool', 'name: a\nsize: big\nnmae: b', { name: 'pool.yaml' }), (error) => {
    assert.ok(error instanceof WeftError);
    assert.deepEqual([error, ...error.more].map(({ position, path }) => [position?.line, path]), [[2, 'size'], [3, 'nmae']]);
    return true;
  });
});
