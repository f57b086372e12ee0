import type { Engine, Reply } from './engine.js';
import { type Fault, type Position, WeftError } from './error.js';
import { checkString, filesOf, type Host } from './host.js';
import type { ExportOptions, Source, SourceOptions } from './options.js';
import { decode, type Value } from './values.js';

/** The outcome of one of a document's tests. */
export interface TestResult {
  /** The function's path, from its root. */
  name: string;
  position?: Position;
  /** Undefined if the test passed. */
  error?: WeftError;
  milliseconds: number;
}

const forgotten = new FinalizationRegistry<() => void>((release) => release());

function releaser(engine: Engine, id: number): () => void {
  return () => void (engine.failure ?? engine.request('free', id, []));
}

/**
 * Data, and functions that may change it. Each method has the whole step limit to itself. A document stays usable
 * after a method throws, and keeps the changes that were made before the failure.
 */
export class WeftDocument {
  readonly #engine: Engine;
  readonly #host: Host;
  readonly #id: number;
  #state: 'ready' | 'running' | 'freed' = 'ready';

  /** Only the package makes these; see `load`. */
  constructor(engine: Engine, host: Host, id: number) {
    this.#engine = engine;
    this.#host = host;
    this.#id = id;
    forgotten.register(this, releaser(engine, id), this);
  }

  /** Returns the data at a path such as `db.hosts[0].port`, or all of it. `T` is the caller's word, and is not checked. */
  get<T = Value>(path = ''): T {
    return this.#value('get', checkString(path, 'a path'));
  }

  /** Stores a copy of a value at a path, and makes any objects that are missing on the way. */
  set(path: string, value: unknown): void {
    this.#request('set', checkString(path, 'a path'), this.#host.encode(value, 'the value'));
  }

  /** Calls the function at a path with copies of the arguments, and returns its result. */
  call<T = Value>(path: string, ...args: unknown[]): T {
    return this.#value('call', checkString(path, 'a path'), args.map((arg, i) => this.#host.encode(arg, `argument ${i + 1}`)));
  }

  /** Returns the value of a Stof expression, in which `self` is the document. */
  eval<T = Value>(expression: string): T {
    return this.#value('eval', checkString(expression, 'an expression'));
  }

  /** Calls the functions that have an attribute, and returns how many there are. */
  run(attribute = 'main'): number {
    return this.#request('run', checkString(attribute, 'an attribute')).result as number;
  }

  /** Runs the `#[test]` functions whose names contain a text. The document should have the option `tests`. */
  test(part = ''): TestResult[] {
    const results = this.#request('test', checkString(part, 'a part of a name')).result as (Omit<TestResult, 'error'> & { error: Fault | null })[];
    return results.map((result) => ({ ...result, error: result.error ? new WeftError(result.error, this.#host.maps) : undefined }));
  }

  /** Returns the document in a format of text, such as `json`, `yaml`, `toml` or `stof`. */
  export(format = 'json', options: ExportOptions = {}): string {
    const bytes = this.exportBytes(format, options);
    try {
      return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
    } catch (cause) {
      throw new TypeError(`the format ${format} did not give text; use exportBytes`, { cause });
    }
  }

  /** Returns the document in any format. `weft`, the binary form, keeps its functions, types and units. */
  exportBytes(format: string, { indent, rawCSV }: ExportOptions = {}): Uint8Array {
    return this.#request('export', checkString(format, 'a format'), Boolean(indent), Boolean(rawCSV)).result as Uint8Array;
  }

  /** Loads more data or logic over the document. Objects merge, and otherwise the later value wins. */
  merge(source: Source, options: SourceOptions = {}): void {
    this.#request('merge', filesOf(source, options));
  }

  /** Returns a copy that shares no state with the document, and has the same options. */
  clone(): WeftDocument {
    return new WeftDocument(this.#engine, this.#host, this.#request('clone').result as number);
  }

  /** Releases the document's memory now, and not whenever JavaScript collects it. A second call does nothing. */
  free(): void {
    this.#state = 'freed';
    if (forgotten.unregister(this)) releaser(this.#engine, this.#id)();
  }

  #value<T>(operation: string, ...args: unknown[]): T {
    return decode(this.#request(operation, ...args).value!, this.#host.maps)[0] as T;
  }

  #request(operation: string, ...args: unknown[]): Reply {
    if (this.#state === 'freed') throw new Error('the document has been freed');
    if (this.#state === 'running') throw new Error('the document is running, and cannot be used by a function that it calls');
    this.#state = 'running';
    try {
      return this.#host.request(this.#engine, operation, this.#id, args);
    } finally {
      if (this.#state === 'running') this.#state = 'ready';
    }
  }
}
