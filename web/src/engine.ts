// Fetches and starts the WebAssembly module, and carries requests to engine/main.go.

import install from 'go:runtime';
import type { Fault } from './error.js';

/** The file weft.wasm: its address, a response or bytes that hold it, or the compiled module. */
export type WasmSource = string | URL | Response | BufferSource | WebAssembly.Module;

/** The outcome of a request. */
export interface Reply {
  result?: unknown;
  value?: Uint8Array;
  error?: Fault;
}

type Serve = (operation: string, id: number, ...args: unknown[]) => Reply | undefined;

/** One running instance of the module. It holds any number of documents. */
export class Engine {
  /** Why the instance can no longer be used, if it cannot. */
  failure?: Error;

  private constructor(private readonly serve: Serve) {}

  static async start(module: WebAssembly.Module): Promise<Engine> {
    // Go gets a global object of its own: it leaves nothing on the real one, and cannot reach the files or the network.
    const scope = { Object, Array, Uint8Array, Date, TextEncoder, TextDecoder, crypto, performance, serve: undefined as Serve | undefined };
    let engine: Engine | undefined;
    const go = install(scope, (wake, delay) => {
      const timer = setTimeout(() => engine?.failure ?? wake(), delay);
      // The garbage collector's timers must not keep Node running.
      timer.unref?.();
      return timer;
    });
    const running = go.run(await WebAssembly.instantiate(module, go.importObject));
    if (!scope.serve) {
      await running;
      throw new Error('the WebAssembly module is not the weft.wasm of this package');
    }
    return (engine = new Engine(scope.serve));
  }

  request(operation: string, id: number, args: unknown[]): Reply {
    return this.enter(() => this.serve(operation, id, ...args));
  }

  /** Makes a request during which Go may wait for promises. Its last two arguments are as engine/await.go takes them. */
  requestAsync(operation: string, id: number, args: unknown[]): Promise<Reply> {
    return new Promise((resolve, reject) => {
      const wait = (promise: Promise<object>, settle: (outcome: object) => true | undefined) =>
        void promise.then((outcome) => this.enter(() => settle(outcome))).catch(reject);
      this.request(operation, id, [...args, wait, resolve]);
    });
  }

  /** Calls a function of Go's, which gives nothing only if Go has died. */
  private enter<T>(call: () => T | undefined): T {
    if (this.failure) throw this.failure;
    let cause: unknown;
    try {
      const result = call();
      if (result && !this.failure) return result;
    } catch (error) {
      cause = error;
    }
    throw (this.failure ??= new Error('the Weft engine has run out of memory or stack, and its documents are lost; load them again', { cause }));
  }
}

/** Compiles the module. By default it is the file beside this one. */
export async function compile(source: WasmSource = new URL('./weft.wasm', import.meta.url)): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  if (source instanceof ArrayBuffer || ArrayBuffer.isView(source)) return WebAssembly.compile(source);
  if (typeof source === 'string' || source instanceof URL) {
    // An import of node:fs would trouble every bundler for browsers.
    const files = String(source).startsWith('file:') && globalThis.process?.getBuiltinModule?.('node:fs/promises');
    if (files) return WebAssembly.compile(await files.readFile(new URL(source)));
    source = await fetch(source);
  }
  const response = source as Response;
  if (!response.ok) throw new Error(`cannot fetch the Weft engine from ${response.url}: status ${response.status}`);
  const streams = response.headers.get('content-type') === 'application/wasm';
  return streams ? WebAssembly.compileStreaming(response) : WebAssembly.compile(await response.arrayBuffer());
}
