// Weft for Node and browsers: the engine of the Go library, compiled to WebAssembly.

import { WeftDocument } from './document.js';
import { compile, Engine, type Reply, type WasmSource } from './engine.js';
import { type Fault, WeftError } from './error.js';
import { type Explanation, explanationOf } from './explanation.js';
import { checkString, fileOf, filesOf, Host } from './host.js';
import type { Change, EditOptions, Options, QueryOptions, Source } from './options.js';
import { textOf } from './values.js';

export type { FunctionInfo, Stats, TestListeners, TestResult, WeftDocument } from './document.js';
export type { WasmSource } from './engine.js';
export { type ErrorKind, type Frame, type Position, WeftError } from './error.js';
export type { Explanation, Reason } from './explanation.js';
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

/** Returns the engine, which is a new one if the last has failed. */
async function running(): Promise<Engine> {
  const awaited = current ?? start();
  const { module, engine } = await awaited;
  return engine.failure ? (await (current && current !== awaited ? current : start(module))).engine : engine;
}

async function useTool(host: Host, operation: string, ...args: unknown[]): Promise<Reply & { engine: Engine }> {
  const engine = await running();
  return { engine, ...host.request(engine, operation, 0, [host.settings, ...args]) };
}

/** Loads a document, which can reach only what the options give it. A fault in it is a `WeftError`. */
export async function load(source: Source, options: Options = {}): Promise<WeftDocument> {
  const host = new Host(options);
  const { engine, result } = await useTool(host, 'load', filesOf(source, options));
  return new WeftDocument(engine, host, result as number);
}

/**
 * Returns the faults that a document's text shows, and runs nothing that has an effect. Give it the options of
 * {@link load}. A finding of the kind `warning` would not keep the document from running.
 */
export async function check(source: Source, options: Options = {}): Promise<WeftError[]> {
  const host = new Host(options);
  const { result } = await useTool(host, 'check', filesOf(source, options));
  return (result as Fault[]).map((fault) => new WeftError(fault, host.maps));
}

/** Loads a document, and returns the data at a path with the expressions, fields and overrides that it came from. */
export async function explain(source: Source, path: string, options: Options = {}): Promise<Explanation> {
  const host = new Host(options);
  return explanationOf(await useTool(host, 'explain', filesOf(source, options), checkString(path, 'a path')), host.maps);
}

/** Evaluates an expression of strict Stof over some variables, and returns a document whose data is the result. */
export async function query(expression: string, variables: Record<string, unknown> = {}, { inputs = {}, ...options }: QueryOptions = {}): Promise<WeftDocument> {
  const host = new Host(options);
  const values = Object.entries(variables).map(([name, value]) => ({ name, value: host.encode(value, `the value of ${name}`) }));
  const files = Object.entries(inputs).map(([name, file]) => ({ name, file: filesOf([file], {})[0] }));
  const { engine, result } = await useTool(host, 'query', checkString(expression, 'an expression'), [...values, ...files]);
  return new WeftDocument(engine, host, result as number);
}

/** Returns YAML, JSON, TOML or Stof after some changes. Comments, layout and every other byte stay. Text gives text. */
export async function edit(content: string, changes: Change[], options?: EditOptions): Promise<string>;
export async function edit(content: Uint8Array, changes: Change[], options?: EditOptions): Promise<Uint8Array>;
export async function edit(content: string | Uint8Array, changes: Change[], { document, ...options }: EditOptions = {}): Promise<string | Uint8Array> {
  if (document !== undefined && !(Number.isSafeInteger(document) && document >= 0)) throw new RangeError(`the document must be a whole number from 0, and is ${document}`);
  const host = new Host(options);
  const encoded = changes.map((change) => {
    const path = checkString(change.path, 'a path');
    if ('remove' in change && change.remove) return { path };
    if (!('value' in change) || change.value === undefined) throw new TypeError(`the change at ${path} needs a value, or remove: true`);
    return { path, value: host.encode(change.value, `the value of ${path}`) };
  });
  const { result } = await useTool(host, 'edit', fileOf(content, options), encoded, document);
  return typeof content === 'string' ? textOf(result as Uint8Array) : (result as Uint8Array);
}

async function useKey<T>(operation: string, texts: string[], ...more: unknown[]): Promise<T> {
  return (await useTool(new Host({}), operation, ...texts.map((text) => checkString(text, 'a key or context')), ...more)).result as T;
}

function bytesOf(message: string | Uint8Array): Uint8Array {
  return message instanceof Uint8Array ? message : new TextEncoder().encode(checkString(message, 'a message'));
}

/** Ed25519 keys and signatures in Base64, as in a document. A seal's signature is of a digest, under the context `stof/seal`. */
export const Key = {
  generate: async () => useKey<string>('newKey', []),
  public: async (secret: string) => useKey<string>('publicKey', [secret]),
  sign: async (secret: string, context: string, message: string | Uint8Array) => useKey<string>('sign', [secret, context], bytesOf(message)),
  verify: async (publicKey: string, context: string, message: string | Uint8Array, signature: string) =>
    useKey<boolean>('verify', [publicKey, context], bytesOf(message), checkString(signature, 'a signature')),
};
