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
const context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
const page = await context.newPage();
page.setDefaultTimeout(90_000);
const mishaps = /** @type {string[]} */ ([]);
page.on('pageerror', (error) => mishaps.push(error.message));
page.on('console', (message) => message.type() === 'error' && mishaps.push(message.text()));
page.context().on('request', (request) => request.url().startsWith(server.url) || mishaps.push(`fetched ${request.url()}`));
afterEach(() => assert.deepEqual(mishaps.splice(0), []));
await page.goto(server.url);

const editor = page.getByRole('textbox', { name: 'Document' });
const input = page.getByRole('textbox', { name: 'Input' });
const edition = page.getByLabel('Edition');
/** @param {string} name */
const button = (name) => page.getByRole('button', { name, exact: true });
/** Waits until a part of the page shows a text. @param {string} selector @param {string | RegExp} hasText */
const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
const focused = () => page.evaluate(() => document.activeElement?.id || document.activeElement?.getAttribute('aria-label'));
const settled = () => page.locator('#status:not([data-state=busy])').textContent();

/** @param {string} name */
const format = (name) => page.getByRole('radio', { name }).check();
/** @param {string} label */
const example = (label) => page.getByLabel('Example').selectOption({ label });

/** Replaces the text of an editor as a user would. @param {import('playwright-core').Locator} pane @param {string} text */
async function paste(pane, text) {
  await pane.focus();
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

/** Starts a new document. @param {string} text */
async function type(text) {
  await example('An empty document');
  await format('JSON');
  await settled();
  await paste(editor, text);
}

/** @param {string} text */
async function typeInput(text) {
  if (!(await input.isVisible())) await button('Input data').click();
  await paste(input, text);
}

test('every example is coloured, works in each format, runs and passes its tests', async () => {
  const seen = new Set();
  for (const label of (await page.locator('#example option:enabled').allTextContents()).slice(0, -1)) {
    await example(label);
    assert.match(`${await settled()}`, /^Evaluated/, label);
    await shows('#source .tok-comment', /./);
    for (const name of ['TOML', 'YAML', 'JSON']) {
      await format(name);
      assert.equal(await page.locator('#output-notes .fault, #console .warning, #stale:visible').count(), 0, `${label} as ${name}`);
      await shows('#output .tok-propertyName', /./);
    }
    const language = await page.getByLabel('Language').inputValue();
    seen.add(language);
    if (language === 'query') continue;
    await page.keyboard.press('Control+Enter');
    assert.match(`${await settled()}`, /^Ran/, label);
    await page.keyboard.press('Control+Shift+Enter');
    assert.match(`${await settled()}`, /passed, 0 failed/, label);
  }
  assert.deepEqual([...seen], ['stof', 'query', 'yaml', 'ase', 'econ', 'asda', 'asc']);
});

test('the output follows the text, in each format', async () => {
  await type('db: { port: 5000 + 432 }');
  await shows('#output', '"port": 5432');
  await format('TOML');
  await shows('#output', '[db]port = 5432');
  await page.keyboard.press('ArrowLeft');
  await shows('#output', 'db:  port: 5432');
  await format('JSON');
});

test('an error is underlined at its place, and its link leads there', async () => {
  await type('a: 1\nb: "🧵🧵" + * 2');
  await edition.selectOption('classic');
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
  await format('YAML');
  await button('Share').click();
  await shows('#share', 'Copied');
  const link = await page.evaluate(() => navigator.clipboard.readText());
  await type('other: 1');
  await format('JSON');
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
  await example('Query: filter and reshape YAML');
  await editor.press('ControlOrMeta+z');
  assert.equal(await input.isVisible(), false);
  assert.deepEqual([await editor.textContent(), await page.getByLabel('Language').inputValue()], ['mine: 1', 'stof']);
  await page.reload();
  await shows('#source', 'mine: 1');
});

test('new text is strict, and its edition changes only when it is chosen', async () => {
  await type('{ "size": 512MiB, "half": 7 / 2 }');
  await shows('#output', '"size": 512,  "half": 3.5');
  await paste(editor, '{ "half": 9 / 2, #[test] fn t() { assert_eq(1, 1); } }');
  await shows('#output', '"half": 4.5');
  assert.equal(await edition.inputValue(), 'strict');
  await edition.selectOption('0.9');
  await shows('#output', '"half": 4}');

  await paste(editor, '// stof: classic\nhalf: 11 / 2');
  assert.equal(await edition.inputValue(), 'classic');
  await edition.selectOption('strict');
  await shows('#source', '// stof: strict');
  await shows('#output', '"half": 5.5');
});

test('a link from before editions could be chosen keeps its meaning', async () => {
  await page.goto(`${server.url}#language=stof&format=json&text=${deflateSync("half: 7 / 2\nlabel: 'n' + 1").toString('base64url')}`);
  await shows('#output', '"half": 3,  "label": "n1"');
  assert.equal(await edition.locator('option:checked').textContent(), 'detected: classic');
});

test('a draft can be got back after an example, a link, an undo or the end of its tab', async () => {
  await type('first: 1');
  await type('second: 2');
  await page.goto(`${server.url}#language=stof&text=${deflateSync('linked: 3').toString('base64url')}`);
  await shows('#output', '"linked": 3');
  for (const name of ['first: 1', 'second: 2']) {
    await button('Drafts').click();
    await page.locator('#drafts .open', { hasText: name }).press('Enter');
    assert.equal(await editor.textContent(), name);
  }
  await editor.press('ControlOrMeta+z');
  await shows('#output', '"first": 1');

  // Both tabs edit the same draft, and one closes at once.
  const other = await context.newPage();
  await other.goto(server.url);
  await other.getByRole('button', { name: 'Drafts' }).click();
  await other.locator('#drafts .open', { hasText: 'first: 1' }).click();
  await other.getByRole('textbox', { name: 'Document' }).pressSequentially('there_');
  await other.goto('about:blank');
  await other.goto(server.url);
  await other.close();
  const fresh = await context.newPage();
  await fresh.goto(server.url);
  assert.equal(await fresh.getByRole('textbox', { name: 'Document' }).textContent(), 'there_first: 1');
  await fresh.close();
  await paste(editor, 'here: 1');
  await button('Drafts').click();
  assert.deepEqual((await page.locator('#drafts code').allTextContents()).slice(0, 3), ['here: 1', 'there_first: 1', 'second: 2']);
  await button('Delete second: 2').click();
  assert.equal(await page.locator('#drafts code', { hasText: 'second: 2' }).count(), 0);
  await page.keyboard.press('Escape');
});

test('a draft that cannot be saved says so', async () => {
  await page.evaluate(() => {
    Storage.prototype.setItem = () => {
      throw new DOMException('full', 'QuotaExceededError');
    };
  });
  await type('unsaved: 1');
  await shows('#unsaved:visible', 'cannot save');
  await shows('#output', '"unsaved": 1');
  await page.reload();
});

test('a format that cannot hold the data says why, in place of the output', async () => {
  await type('port: null');
  await shows('#output', '"port": null');
  await format('TOML');
  await shows('#output-notes', 'TOML has no null');
  assert.equal(await page.locator('#output .cm-content').textContent(), '');
  await format('JSON');
  await shows('#output', '"port": null');
  assert.equal(await page.locator('#output-notes .fault, .cm-lintRange-error').count(), 0);
});

test('a stopped test is named, and results outlast a stop and a change of format', async () => {
  await type('n: 1\n#[test] fn quick() {}\n#[test] fn endless() { while (true) {} }\n#[test] fn later() {}');
  await button('Run tests').click();
  await shows('#status', 'Running root.endless');
  await format('YAML');
  await shows('#output', 'n');
  await button('Stop').click();
  await format('JSON');
  assert.equal(await settled(), 'Stopped in root.endless');
  await shows('#console', /^pass root\.quickSTOP root\.endless1 passed, 0 failed, 1 stopped/);
});

test('logic in JSON brings an offer of Stof', async () => {
  await type('{ "a": 2, "b": self.a * 3 }');
  await page.getByLabel('Language').selectOption('json');
  await button('Switch to Stof').click();
  await shows('#status', 'Evaluated');
  await shows('#output', '"b": 6');
  assert.deepEqual([await page.getByLabel('Language').inputValue(), await focused()], ['stof', 'Document']);
});

test('a unit apart from its number gets a hint', async () => {
  await type('weight: 2 kg');
  await shows('#console', 'write `2kg`');
  await shows('.cm-lintRange-error', /^2 kg$/);
});

test('Enter indents, and a closing bracket goes back', async () => {
  const lines = () => page.locator('#source .cm-line').allTextContents();
  await type(' ');
  await page.keyboard.press('Backspace');
  await page.keyboard.type('a: {\nb: [\n1,\n2');
  assert.deepEqual(await lines(), ['a: {', '    b: [', '        1,', '        2', '    ]', '}']);
  await paste(editor, 'a: { // note');
  await page.keyboard.type('\nb: 1\n}');
  assert.deepEqual(await lines(), ['a: { // note', '    b: 1', '}']);
  await page.getByLabel('Language').selectOption('yaml');
  await paste(editor, '- a:');
  await page.keyboard.type('\nb: 1');
  assert.deepEqual(await lines(), ['- a:', '    b: 1']);
});

test('the syntax of strict is coloured', async () => {
  await type('dec a: 1.5dec\nb: """\n  say "if" twice\n  """\nc: [...[1], self?.d ?? 2]');
  await shows('#source .tok-typeName', /^dec$/);
  await shows('#source .tok-number', /^1\.5dec$/);
  await shows('#source .tok-string', /^ *say "if" twice$/);
  assert.deepEqual(await page.locator('#source .tok-operator').allTextContents(), ['...', '?.', '??']);
});

test('a query reads pasted JSON or YAML, and a fault in that is marked there', async () => {
  await type('it.map(x => x.n * 2)');
  await page.getByLabel('Language').selectOption('query');
  await typeInput('[{"n": 1}, {"n": 9007199254741117}]');
  await shows('#output', '2,  18014398509482234');
  await typeInput('- n: 21');
  await shows('#input .cm-lintRange-error', /./);
  await button('Read it as YAML').click();
  await shows('#output', '42');
  await paste(editor, 'it[0].m');
  await shows('#source .cm-lintRange-error', /^m$/);
});

test('the input overrides fields or is given to a function, and a link shares it', async () => {
  await type('rate: 2\ntwice: self.rate * 2\nfn cost(kilos: int, each: dec) -> obj { { total: kilos * each * self.rate } }');
  await typeInput('{"rate": 5}');
  await shows('#output', '"twice": 10');
  await page.getByLabel('Use of the data').selectOption({ label: 'Call cost(kilos, each)' });
  await shows('#console', 'cost has the parameters kilos, each');
  await typeInput('[3, "1.10"]');
  await shows('#output', '"total": "6.60"');
  await typeInput('{"each": "1.10", "kilos": 4}');
  await shows('#output', '"total": "8.80"');
  await button('Share').click();
  await shows('#status', 'The link is');
  const link = page.url();
  await type('other: 1');
  await page.goto(link);
  await shows('#output-pane', /Result of cost.*"total": "8\.80"/s);
});

test('a click on a value explains it, in each format', async () => {
  await type("base: 40\nidle: 1\nrows: [{ 'a b': 'x' }, { 'a b': 'some text', on: root.base > 1 }]\npool: { size: super.base + 2 }");
  await shows('#output', '42');
  for (const name of ['YAML', 'TOML', 'JSON']) {
    await format(name);
    for (const [value, path] of [['some text', 'rows[1]["a b"]'], ['true', 'rows[1].on'], ['42', 'pool.size']]) {
      await page.locator('#output span', { hasText: value }).click();
      await page.locator('#subject').getByText(path, { exact: true }).waitFor();
    }
  }
  await shows('#reasons', /super\.base \+ 2.*base/s);
  assert.doesNotMatch(`${await page.locator('#reasons').textContent()}`, /idle/);
  await page.locator('#reasons .place', { hasText: 'document.stof:1' }).click();
  assert.deepEqual([await focused(), await page.locator('#source .cm-activeLine').textContent()], ['Document', 'base: 40']);
});

test("an input that does not fit a rule's type is marked where it is wrong", async () => {
  await example('Stof: a rule, tried on a request');
  await typeInput('{"role": "support",\n"action": "refund", "amuont": 5}');
  await shows('#input .cm-lintRange-error', 'amuont');
  await page.locator('#console .place', { hasText: 'input.json:2:21' }).click();
  assert.equal(await focused(), 'Input');
});

test('the keyboard explains what a rule decided', async () => {
  await example('Stof: a rule, tried on a request');
  await shows('#output', 'refunds are limited to 100');
  await page.getByRole('textbox', { name: 'Output' }).press('Enter');
  await shows('#reasons', /request\.amount > limit.*250 > 100/s);
  await page.keyboard.press('Escape');
  assert.deepEqual([await page.locator('#explanation').isVisible(), await focused()], [false, 'Output']);
});

test('Tab leads out of the editor, both ways', async () => {
  await type('a: 1');
  await settled();
  await editor.press('Shift+Tab');
  assert.equal(await focused(), 'main');
  await editor.press('Tab');
  assert.equal(await focused(), 'input-toggle');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Tab');
  assert.equal(await focused(), 'Output');
  await page.keyboard.press('Tab');
  assert.equal(await focused(), 'console');
});

test('it fits a narrow screen, and keeps its theme', async () => {
  await page.setViewportSize({ width: 320, height: 640 });
  await example('Stof: a rule, tried on a request');
  await button('Run tests').click();
  await shows('#console', '3 passed');
  const log = await page.locator('#console').evaluate((pane) => ({ hidden: pane.scrollHeight - pane.clientHeight, bottom: pane.getBoundingClientRect().bottom }));
  assert.ok(log.hidden === 0 && log.bottom <= 640, `the console is not all on the screen: ${JSON.stringify(log)}`);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  assert.notEqual(await background(), light);
  await button('Dark theme').click();
  assert.equal(await background(), light);
  await page.reload();
  assert.equal(await background(), light);
});
