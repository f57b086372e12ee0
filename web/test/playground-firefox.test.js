// The playground's main paths, in Firefox. The finer points are tested in Chromium.

import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, afterEach, test } from 'node:test';
import { serve } from '../tools/serve.js';
import { launchFirefox } from './browser.js';

const server = await serve(join(import.meta.dirname, '../build/playground'), 0);
const browser = await launchFirefox();
after(() => Promise.all([browser.close(), server.close()]));

const mishaps = /** @type {string[]} */ ([]);
afterEach(() => assert.deepEqual(mishaps.splice(0), []));
let page = await openTab(server.url);

/** @param {string} url */
async function openTab(url) {
  const tab = await browser.newPage();
  tab.setDefaultTimeout(120_000);
  tab.on('pageerror', (error) => mishaps.push(String(error)));
  await tab.setViewport({ width: 1280, height: 800 });
  await tab.goto(url);
  return tab;
}

/** Waits until a part of the page shows a text. @param {string} selector @param {string} text */
const shows = (selector, text) => page.waitForFunction((s, t) => document.querySelector(s)?.textContent?.includes(t), { polling: 50 }, selector, text);
/** @param {string} name */
const format = (name) => page.click(`#formats [value=${name}]`);
/** @param {string} title */
const example = (title) => page.select('#example', title);

/** Types over the text of an editor. @param {string} pane @param {string} text */
async function typeIn(pane, text) {
  await page.focus(`${pane} .cm-content`);
  const modifier = process.platform === 'darwin' ? 'Meta' : 'Control';
  await page.keyboard.down(modifier);
  await page.keyboard.press('a');
  await page.keyboard.up(modifier);
  await page.keyboard.press('Backspace');
  await page.keyboard.type(text);
}

/** Starts a new document. @param {string} text */
async function type(text) {
  await example('An empty document');
  await typeIn('#source', text);
}

test('every example works in each format', async () => {
  const titles = await page.$$eval('#example option:enabled', (options) => options.map(({ text }) => text));
  for (const title of titles.slice(0, -1)) {
    await example(title);
    await shows('#status[data-state=done]', 'Evaluated');
    for (const name of ['toml', 'yaml', 'json']) {
      await format(name);
      await page.waitForSelector('#output .tok-propertyName');
      assert.equal(await page.$('#output-notes .fault'), null, `${title} as ${name}`);
    }
  }
});

test('new text is strict and is indented, and the edition can be chosen', async () => {
  await type('a: {\nhalf: 7 / 2');
  await shows('#output', '"half": 3.5');
  assert.deepEqual(await page.$$eval('#source .cm-line', (lines) => lines.map((line) => line.textContent)), ['a: {', '    half: 7 / 2', '}']);
  await page.select('#edition', 'classic');
  await shows('#output', '"half": 3 ');
});

test('an error gets a hint, marks the output as stale, and in JSON offers Stof', async () => {
  await type('a: 2 kg');
  await shows('#console', 'write `2kg`');
  await page.waitForSelector('#stale', { visible: true });
  await type('{ "a": 2 * 3 }');
  await page.select('#language', 'json');
  await page.locator('.offer button').click();
  await shows('#status[data-state=done]', 'Evaluated');
  await shows('#output', '"a": 6');
});

test('an endless test is stopped and named, and the results stay', async () => {
  await type('#[test] fn quick() {} #[test] fn endless() { while (true) {} }');
  await page.click('#test');
  await shows('#status', 'Running root.endless');
  await page.click('#stop');
  await format('yaml');
  await format('json');
  await shows('#console', 'pass root.quickSTOP root.endless');
});

test('a query and a rule read the input', async () => {
  await example('Query: filter and reshape YAML');
  await typeIn('#source', 'it.sum(loom => loom.width)');
  await shows('#output', '250');
  await example('Stof: a rule, tried on a request');
  await typeIn('#input', '{"role": "viewer", "action": "export"}');
  await shows('#output', 'viewer may not export');
});

test('a click explains a value', async () => {
  await type('base: 40, size: self.base + 2');
  await shows('#output', '"size": 42');
  await page.locator('#output .cm-line:nth-child(3) .tok-number').click();
  await shows('#subject', 'size');
  await shows('#reasons', 'self.base + 2');
});

test('a link, a draft and the theme outlast their tab', async () => {
  await type('shared: 1');
  await page.click('#share');
  await shows('#status', 'The link is');
  const link = await page.evaluate(() => location.href);
  await type('mine: 2');
  await page.click('#theme');
  await shows('#output', '"mine": 2');
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const chosen = await background();
  await page.close();

  page = await openTab(link);
  await shows('#output', '"shared": 1');
  assert.equal(await background(), chosen);
  await page.click('[popovertarget=shelf]');
  await page.locator('#drafts .open').click();
  await shows('#output', '"mine": 2');
});
