// Packs the package, installs it in a new folder, and uses it from there.

import assert from 'node:assert/strict';
import { execFileSync, execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { build } from 'esbuild';
import { serve } from '../tools/serve.js';
import { launch } from './browser.js';

const web = join(import.meta.dirname, '..');
const app = mkdtempSync(join(tmpdir(), 'weft-app-'));
after(() => rmSync(app, { recursive: true }));

/** @param {string} name @param {string} content */
const write = (name, content) => writeFileSync(join(app, name), content);
/** @param {string[]} args */
const node = (...args) => execFileSync(process.execPath, args, { cwd: app, encoding: 'utf8' });

write('package.json', '{"type": "module"}');
// The package is already built, and other tests are reading it.
const tarball = execSync(`npm pack --silent --ignore-scripts --pack-destination "${app}"`, { cwd: web, encoding: 'utf8' }).trim();
execSync(`npm install --offline --no-audit --no-fund ./${tarball}`, { cwd: app });

test('it works in Node, adds no globals, and lets the process end', () => {
  write('main.js', `
    await WebAssembly.compile(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0]));
    const before = Reflect.ownKeys(globalThis);
    const { load } = await import('weft');
    const doc = await load('id: 9007199254740992 + 1', { limits: { timeout: 3_600_000 } });
    console.log(doc.get('id'), Reflect.ownKeys(globalThis).filter((key) => !before.includes(key)));`);
  assert.equal(node('main.js'), '9007199254740993n []\n');
});

test('its types need nothing else, and catch a mistake', () => {
  write('typed.ts', `
    import { load, WeftError, type WeftDocument } from 'weft';
    const doc: WeftDocument = await load('', { functions: { double: (n: number) => n * 2 } });
    export const line = (error: unknown): number | undefined => (error instanceof WeftError ? error.position?.line : doc.get<number>('n'));
    // @ts-expect-error
    await load('', { limits: { steps: 'many' } });`);
  assert.equal(node(join(web, 'node_modules/typescript/bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext', 'typed.ts'), '');
});

test("the manual's example prints what the manual says", () => {
  const [, code, output] = /```js\n([^]*?)```\s*```text\n([^]*?)```/.exec(readFileSync(join(web, '../docs/web.md'), 'utf8')) ?? assert.fail('no example');
  write('manual.js', code);
  assert.equal(node('manual.js'), output);
});

test('it works in a browser, bundled or not', async (t) => {
  write('index.html', '<!doctype html><title>App</title><link rel="icon" href="data:,">');
  write('entry.js', "import { init } from 'weft';\nimport wasm from 'weft/weft.wasm';\nexport { load } from 'weft';\nawait init(wasm);");
  await build({ absWorkingDir: app, entryPoints: ['entry.js'], outfile: 'bundle.js', bundle: true, format: 'esm', loader: { '.wasm': 'file' } });
  const server = await serve(app, 0);
  t.after(server.close);
  const browser = await launch();
  t.after(() => browser.close());
  for (const script of ['/node_modules/weft/dist/index.js', '/bundle.js']) {
    const page = await browser.newPage();
    await page.goto(server.url);
    const outcome = await page.evaluate(async (script) => {
      const before = Reflect.ownKeys(globalThis);
      const { load } = await import(script);
      const doc = await load('fn twice(n: int): int { return n * 2; }');
      const deep = await load(`a: ${'('.repeat(1e4)}`).catch((/** @type {Error} */ error) => error.name);
      return [doc.call('twice', 2n ** 60n), deep, Reflect.ownKeys(globalThis).filter((key) => !before.includes(key))];
    }, script);
    assert.deepEqual(outcome, [2n ** 61n, 'WeftError', []]);
    await page.close();
  }
});
