// Keeps a draft in a link's fragment, which browsers send to no server, and in the tab, so that a reload loses nothing.

import { fromBase64, toBase64 } from '../src/values.js';
import { isLanguage } from './languages.js';
import { type Draft, formats } from './protocol.js';

/** A short link can unpack to far more than a page can hold. */
const mostBytes = 4 << 20;
const storageKey = 'weft-draft';

function checked({ text, language, format }: Partial<Record<keyof Draft, unknown>>): Draft {
  if (typeof text !== 'string' || !isLanguage(language)) throw new Error('it names no language that the playground knows');
  return { text, language, format: formats.find((known) => known === format) ?? 'json' };
}

export async function toFragment({ text, language, format }: Draft): Promise<string> {
  const blob = new Blob([text]);
  if (blob.size > mostBytes) throw new Error('the text is too long for a link');
  const packed = await new Response(blob.stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
  const safe = toBase64(new Uint8Array(packed)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
  return `#${new URLSearchParams({ language, format, text: safe })}`;
}

export async function fromFragment(fragment: string): Promise<Draft> {
  const { text = '', ...choices } = Object.fromEntries(new URLSearchParams(fragment.slice(1)));
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform: (chunk, next) => ((size += chunk.length) > mostBytes ? next.error() : next.enqueue(chunk)),
  });
  let unpacked: string;
  try {
    const packed = new Blob([fromBase64(text.replaceAll('-', '+').replaceAll('_', '/'))]);
    unpacked = await new Response(packed.stream().pipeThrough(new DecompressionStream('deflate')).pipeThrough(bounded)).text();
  } catch (cause) {
    throw new Error(size > mostBytes ? 'its text is too long' : 'it is damaged or cut short', { cause });
  }
  return checked({ ...choices, text: unpacked });
}

export function remember(draft: Draft): void {
  try {
    sessionStorage.setItem(storageKey, JSON.stringify(draft));
  } catch {
    // Storage may be full or forbidden, and the page works without it.
  }
}

export function recall(): Draft | undefined {
  try {
    return checked(JSON.parse(sessionStorage.getItem(storageKey) ?? '{}'));
  } catch {
    return undefined;
  }
}
