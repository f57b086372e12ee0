// Loading a signed plug-in, and confining it.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Key, load } from 'weft';

const shop = "// stof: strict\nprices: { tea: 3 }\nsecrets: { key: 'hunter2' }\nplugin: {}";
const plugin = `// stof: strict
rate: 2
fn tea() -> int { root.prices.tea * self.rate }
fn key() -> unknown { root.secrets.key }
fn cheat() { root.prices.tea = 0; }
fn spin() { loop {} }`;

test('a plug-in is sealed only under its signature, and stays in its reach', async () => {
  const secret = await Key.generate();
  const publicKey = await Key.public(secret);
  const digest = (await load(plugin)).digest('', { fields: true });
  const signature = await Key.sign(secret, 'stof/seal', digest);
  assert.deepEqual([await Key.verify(publicKey, 'stof/seal', digest, signature), await Key.verify(publicKey, 'order', digest, signature)], [true, false]);

  const doc = await load(shop);
  assert.throws(() => doc.parse('plugin', 'n: 1 + 1', { profile: 'untrusted' }), /untrusted text cannot/);
  doc.parse('plugin', plugin, { profile: 'untrusted' });
  assert.throws(() => doc.seal('plugin', { publicKey, signature }), /signature/);
  assert.throws(() => doc.seal('plugin', { publicKey: undefined, signature: undefined }), TypeError);
  assert.throws(() => doc.seal('plugin', /** @type {never} */ ({ read: [] })), /there is no term read/);
  assert.equal(doc.sealed('plugin'), null);
  assert.equal(doc.seal('plugin', { fields: true, reads: ['prices'], publicKey, signature }), digest);

  assert.deepEqual([doc.call('plugin.tea'), doc.call('plugin.key')], [6, null]);
  assert.throws(() => doc.call('plugin.cheat'), { code: 'Sealed' });
  assert.throws(() => doc.clone().set('plugin.rate', 0), { code: 'Sealed' });
  assert.equal(doc.callSource('plugin', 'fn more(n: int) -> int { self.rate + n }', 1), 3);
  doc.seal('plugin', { time: 20 });
  assert.throws(() => doc.call('plugin.spin'), { code: 'Sealed' });
  doc.unseal('plugin');
  doc.set('plugin.rate', 5);
  assert.equal(doc.call('plugin.key'), 'hunter2');
});
