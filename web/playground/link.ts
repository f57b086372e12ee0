// Keeps a draft in a link's fragment, which browsers send to no server.

import { fromBase64, toBase64 } from '../src/values.js';
import { checked, type Draft, hasInput } from './draft.js';

/** A short link can unpack to far more than a page can hold. */
const mostBytes = 4 << 20;

export async function toFragment(draft: Draft): Promise<string> {
  const { language, edition, format, inputLanguage, call } = draft;
  const input: Record<string, string> = hasInput(draft) ? { inputLanguage, call, input: await pack(draft.input) } : {};
  // The text is last, so that a link that is cut short anywhere fails to open.
  return `#${new URLSearchParams({ language, edition, format, ...input, text: await pack(draft.text) })}`;
}

export async function fromFragment(fragment: string): Promise<Draft> {
  const { text = '', input, ...choices } = Object.fromEntries(new URLSearchParams(fragment.slice(1)));
  return checked({ ...choices, text: await unpack(text), input: input && (await unpack(input)) });
}

async function pack(text: string): Promise<string> {
  const blob = new Blob([text]);
  if (blob.size > mostBytes) throw new Error('the text is too long for a link');
  const packed = await new Response(blob.stream().pipeThrough(new CompressionStream('deflate'))).arrayBuffer();
  return toBase64(new Uint8Array(packed)).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

async function unpack(text: string): Promise<string> {
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > mostBytes) next.error();
      else next.enqueue(chunk);
    },
  });
  try {
    const packed = new Blob([fromBase64(text.replaceAll('-', '+').replaceAll('_', '/'))]);
    return await new Response(packed.stream().pipeThrough(new DecompressionStream('deflate')).pipeThrough(bounded)).text();
  } catch (cause) {
    throw new Error(size > mostBytes ? 'its text is too long' : 'it is damaged or cut short', { cause });
  }
}
