// Finds which value lies at an offset in the output. So that each format needs no parser here, the word at that offset
// is altered, the engine reads the text with and without that change, and the two results are compared.

import { query, WeftError } from 'weft';
import type { Format } from './draft.js';

/** A number, or else a run of letters and digits. */
const word = /(?<![\p{L}\d_])-?\d[\d.]*(?:e[+-]?\d+)?(?![\p{L}\d_])|[\p{L}\d_]+/giu;
/** No key or value is likely to end in this already. */
const mark = 'Zq7Zq';

/** Returns the path of the value or key at an offset, or of the nearest on its line. */
export async function pathAt(text: string, format: Format, offset: number): Promise<string | undefined> {
  const found = wordNear(text, offset);
  if (!found) return undefined;
  const [before, own, after] = [text.slice(0, found.from), text.slice(found.from, found.to), text.slice(found.to)];
  const original = await read(text, format);
  // The first suits a key or a part of a string, and the second a number, a bool or null.
  for (const replacement of [own + mark, `"${mark}"`]) {
    const altered = await read(before + replacement + after, format);
    if (original !== undefined && altered !== undefined) return firstDifference(original, altered)?.replace(/^\./, '');
  }
  return undefined;
}

/** Returns the last word of a line that starts at or before an offset, or else its first. */
function wordNear(text: string, offset: number): { from: number; to: number } | undefined {
  const start = text.slice(0, offset).lastIndexOf('\n') + 1;
  const words = [...text.slice(start).split('\n', 1)[0].matchAll(word)].map(({ 0: found, index }) => ({ from: start + index, to: start + index + found.length }));
  // A string's opening quote belongs to it.
  const reach = /["']/.test(text[offset]) && /[\s[]/.test(text[offset - 1]) ? offset + 1 : offset;
  return words.findLast(({ from }) => from <= reach) ?? words[0];
}

async function read(data: string, language: Format): Promise<unknown> {
  try {
    const doc = await query('it', {}, { inputs: { it: { name: 'output', data, language } }, maps: true });
    try {
      return doc.get();
    } finally {
      doc.free();
    }
  } catch (error) {
    if (error instanceof WeftError) return undefined;
    throw error;
  }
}

function firstDifference(a: unknown, b: unknown): string | undefined {
  if (!(a instanceof Map && b instanceof Map) && !(Array.isArray(a) && Array.isArray(b))) return Object.is(a, b) ? undefined : '';
  if (Array.isArray(a) && a.length !== (b as unknown[]).length) return '';
  const others = [...b.entries()];
  for (const [i, [key, value]] of [...a.entries()].entries()) {
    const rest = others[i]?.[0] === key ? firstDifference(value, others[i][1]) : '';
    if (rest !== undefined) return step(key) + rest;
  }
  return undefined;
}

function step(key: string | number): string {
  return typeof key === 'string' && /^[A-Za-z_]\w*$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}
