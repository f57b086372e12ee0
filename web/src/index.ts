// Weft for Node and browsers: the engine of the Go library, compiled to WebAssembly.

import { WeftDocument } from './document.js';
import { compile, Engine, type WasmSource } from './engine.js';
import { filesOf, Host } from './host.js';
import type { Options, Source } from './options.js';

export type { TestResult, WeftDocument } from './document.js';
export type { WasmSource } from './engine.js';
export { type ErrorKind, type Frame, type Position, WeftError } from './error.js';
export type * from './options.js';
export type { Value } from './values.js';

let current: Promise<{ module: WebAssembly.Module; engine: Engine }> | undefined;

function start(wasm?: WasmSource): NonNullable<typeof current> {
  const starting = compile(wasm).then(async (module) => ({ module, engine: await Engine.start(module) }));
  // After a failed download, the next load tries again.
  starting.catch(() => current === starting && (current = undefined));
  return (current = starting);
}

/**
 * Starts the engine that later documents are loaded into. The first {@link load} does that by itself, so this is
 * needed only to start early, or if weft.wasm is not served beside the package's script.
 */
export async function init(wasm?: WasmSource): Promise<void> {
  await (wasm === undefined && current ? current : start(wasm));
}

/** Loads a document, which can reach only what the options give it. A fault in it is a `WeftError`. */
export async function load(source: Source, options: Options = {}): Promise<WeftDocument> {
  const host = new Host(options);
  const files = filesOf(source, options);
  const awaited = current ?? start();
  let { module, engine } = await awaited;
  if (engine.failure) ({ engine } = await (current && current !== awaited ? current : start(module)));
  return new WeftDocument(engine, host, host.request(engine, 'load', 0, [files, host.settings]).result as number);
}
