import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, afterEach, test } from 'node:test';
import { deflateSync } from 'node:zlib';
import { serve } from '../tools/serve.js';
import { launch } from './browser.js';

const server = await serve(join(import.meta.dirname, '../build/playground'), 0);
const browser = await launch();
after(() => Promise.all([browser.close(), server.close()]));

// The tests share one page, since starting the engine is most of their time.
const page = await browser.newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
page.setDefaultTimeout(90_000);
const mishaps = /** @type {string[]} */ ([]);
page.on('pageerror', (error) => mishaps.push(error.message));
page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
page.context().on('request', (request) => request.url().startsWith(server.url) || mishaps.push(`fetched ${request.url()}`));
afterEach(() => assert.deepEqual(mishaps.splice(0), []));
await page.goto(server.url);

const editor = page.getByRole('textbox', { name: 'Document' });
/** @param {string} name */
const button = (name) => page.getByRole('button', { name });
/** Waits until a part of the page shows a text. @param {string} selector @param {string | RegExp} hasText */
const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const focused = () => page.evaluate(() => document.activeElement?.id || document.activeElement?.getAttribute('aria-label'));
const settled = () => page.locator('#status:not([data-state=busy])').textContent();

/** Replaces the document as a user would. @param {string} text */
async function type(text) {
  await page.getByLabel('Language').selectOption('stof');
  await editor.focus();
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

test('every example is coloured, evaluates, runs and passes its tests', async () => {
  const seen = new Set();
  for (const label of await page.locator('#example option:enabled').allTextContents()) {
    await page.getByLabel('Example').selectOption({ label });
    assert.match(`${await settled()}`, /^Evaluated/, label);
    await shows('#source .tok-comment', /./);
    await shows('#output .tok-propertyName', /./);
    await page.keyboard.press('Control+Enter');
    assert.match(`${await settled()}`, /^Ran/, label);
    await page.keyboard.press('Control+Shift+Enter');
    assert.match(`${await settled()}`, /passed, 0 failed/, label);
    seen.add(await page.getByLabel('Language').inputValue());
  }
  assert.deepEqual([...seen], ['stof', 'ase', 'econ', 'asda', 'asc', 'yaml']);
});

test('the output follows the text, in each format', async () => {
  await type('db: { port: 5000 + 432 }');
  await shows('#output', '"port": 5432');
  await page.getByLabel('TOML').check();
  await shows('#output', '[db]port = 5432');
  await page.keyboard.press('ArrowLeft');
  await shows('#output', 'db:  port: 5432');
  await page.getByLabel('JSON').check();
});

test('an error is underlined at its place, and its link leads there', async () => {
  await type('a: 1\nb: "🧵🧵" + * 2');
  await shows('.cm-lintRange-error', /^\*$/);
  await shows('#stale', 'out of date');
  await button('document.stof:2:11').click();
  await page.keyboard.insertText('3 ');
  await shows('#output', '🧵🧵6');
  assert.equal(await page.locator('.cm-lintRange-error, #stale:visible').count(), 0);
});

test('the buttons run main and the tests', async () => {
  await type("#[main] fn main() { pln('hello'); }\n#[test] fn good() {}\n#[test] fn bad() { assert(false); }");
  await button('Run main').click();
  await shows('#console', 'hello');
  await button('Run tests').click();
  await shows('#console', /pass root\.good.*FAIL root\.bad.*document\.stof:3:.*1 passed, 1 failed/s);
  await shows('.cm-lintRange-error', 'assert');
});

test('an endless loop leaves the page alive, and can be stopped', async () => {
  await type("#[main] fn main() { while (true) pln('again'); }");
  await button('Run main').click();
  await shows('#console', 'the rest is left out');
  await button('Stop').click();
  assert.deepEqual([await settled(), await focused()], ['Stopped', 'main']);
  await type(`deep: ${'('.repeat(3000)}`);
  await shows('#console', 'nest');
  await type('after: true');
  await shows('#output', '"after": true');
});

test("a document's text is never HTML", async () => {
  const markup = '<img id=injected src=x><script>1</script>';
  await type(`text: '${markup}'\n#[main] fn main() { pln(self.text); throw(self.text); }`);
  await button('Run main').click();
  for (const place of ['#output', '#console .output', '#console .fault']) await shows(place, markup);
  await page.locator('.cm-lintRange-error').hover();
  await shows('.cm-tooltip', markup);
  assert.equal(await page.locator('#injected').count(), 0);
});

test('a link shares the text, its language and the format', async () => {
  await type('größe = 1 / 4;');
  await page.getByLabel('Language').selectOption('asc');
  await page.getByLabel('YAML').check();
  await button('Share').click();
  await shows('#share', 'Copied');
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await type('other: 1');
  await page.getByLabel('JSON').check();
  assert.equal(page.url(), server.url);
  await page.goto('about:blank');
  await page.goto(link);
  await shows('#output', 'größe: 0.25');

  await page.goto(link.slice(0, -5));
  await shows('#console', 'damaged or cut short');
  await page.goto(`${server.url}#language=stof&text=${deflateSync(Buffer.alloc(50 << 20)).toString('base64url')}`);
  await shows('#console', 'too long');
  assert.equal(await editor.textContent(), 'größe = 1 / 4;');
});

test('neither an example nor a reload loses the text', async () => {
  await type('mine: 1');
  await page.getByLabel('Example').selectOption({ index: 4 });
  await editor.press('ControlOrMeta+z');
  assert.deepEqual([await editor.textContent(), await page.getByLabel('Language').inputValue()], ['mine: 1', 'stof']);
  await page.reload();
  await shows('#source', 'mine: 1');
});

test('Tab leads out of the editor, both ways', async () => {
  await settled();
  await editor.press('Shift+Tab');
  assert.equal(await focused(), 'main');
  await editor.press('Tab');
  await page.keyboard.press('Tab');
  assert.equal(await focused(), 'Output');
  await page.keyboard.press('Tab');
  assert.equal(await focused(), 'console');
});

test('it fits a narrow screen, and follows the colour scheme', async () => {
  await page.setViewportSize({ width: 320, height: 640 });
  await page.getByLabel('Example').selectOption({ index: 4 });
  await settled();
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.notEqual(await background(), light);
  await button('Dark theme').click();
  assert.equal(await background(), light);
});
