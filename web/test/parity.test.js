// The WebAssembly build must give the answers that the native one does.

import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { load, WeftError } from 'weft';

const root = join(import.meta.dirname, '../..');
const native = join(root, 'web/build', process.platform === 'win32' ? 'weft.exe' : 'weft');
execFileSync('go', ['build', '-o', native, './cmd/weft'], { cwd: root });

/** Returns the files under a folder, by their paths from the root, and the names of the documents among them. @param {string} folder */
function read(folder) {
  const entries = readdirSync(join(root, folder), { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const names = entries.map((entry) => join(entry.parentPath, entry.name).slice(root.length + 1).replaceAll('\\', '/'));
  const documents = names.filter((name) => /\.(stof|ase|econ|asda|asc|yaml)$/.test(name));
  assert.ok(documents.length > 0);
  return { documents, files: Object.fromEntries(names.map((name) => [name, readFileSync(join(root, name))])) };
}

/** @param {string[]} args */
function weft(...args) {
  return spawnSync(native, args, { cwd: root, encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' } });
}

for (const folder of ['examples', 'web/playground/examples']) {
  const { documents, files } = read(folder);
  // One that names its host's functions needs its Go program, whose own test runs it.
  for (const name of documents.filter((name) => !files[name].includes('// weft:host'))) {
    test(`${name} exports and prints the same`, async () => {
      let printed = '';
      const doc = await load(files[name], { name, files, onPrint: (text, stream) => (printed += stream === 'output' ? text : '') });
      for (const format of ['json', 'yaml', 'toml']) {
        const { stdout, stderr, status } = weft('eval', name, '-o', format);
        if (status === 0) assert.equal(printed + doc.export(format, { indent: true }), stdout);
        else assert.throws(() => doc.export(format), (error) => error instanceof WeftError && stderr.includes(error.reason));
      }
      doc.run();
      assert.equal(printed, weft('run', name).stdout);
      const tested = await load(files[name], { name, files, tests: true });
      assert.deepEqual(tested.test().flatMap(({ error }) => error?.diagnostic ?? []), []);
    });
  }
}

test("the engine's own tests of its languages pass", async () => {
  const { documents, files } = read('testdata/documents/lang');
  let passed = 0;
  for (const name of documents) {
    const results = (await load(files[name], { name, files, tests: true })).test();
    assert.deepEqual(results.flatMap(({ error }) => error?.diagnostic ?? []), []);
    passed += results.length;
  }
  assert.ok(passed > 100, `only ${passed} tests ran`);
});
