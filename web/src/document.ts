import type { Engine, Reply } from './engine.js';
import { type Fault, type Position, WeftError } from './error.js';
import { type Explanation, explanationOf } from './explanation.js';
import { checkNames, checkString, checkStrings, fileOf, filesOf, type Host, importsOf } from './host.js';
import type { Edition, ExportOptions, ParseOptions, ReloadOptions, SealOptions, Source, SourceOptions } from './options.js';
import { termsOf } from './seal.js';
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

/** Hears of each test as it starts and as it ends. */
export interface TestListeners {
  onStart?(name: string): void;
  onResult?(result: TestResult): void;
}

/** A function that a document offers. */
export interface FunctionInfo {
  /** As `call` takes it. */
  path: string;
  /** A type that is not declared is the empty string, here and in `result`. */
  params: { name: string; type: string; optional: boolean }[];
  result: string;
  /** The value of each attribute, which is null for one such as `#[main]`. */
  attributes: Record<string, Value>;
  /** The comment above it. */
  doc: string;
  position?: Position;
}

/** What a document has used, in the measures of its limits. */
export interface Stats {
  /** The work of the latest call or load. */
  steps: number;
  /** The bytes that it holds now. */
  memory: number;
}

const longestDelay = 2 ** 31 - 1;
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

  /** Deletes the field, function, list item or map key at a path. */
  remove(path: string): void {
    this.#request('remove', checkString(path, 'a path'));
  }

  /** Calls the function at a path with copies of the arguments, and returns its result. */
  call<T = Value>(path: string, ...args: unknown[]): T {
    return this.#value('call', checkString(path, 'a path'), this.#encodeAll(args));
  }

  /** Is `call`, and also returns the conditions that decided it. The document needs the option `explanations`. */
  explainCall(path: string, ...args: unknown[]): Explanation {
    return explanationOf(this.#request('explainCall', checkString(path, 'a path'), this.#encodeAll(args)), this.#host.maps);
  }

  /** Is `call`, during which host functions may return promises. Until it settles, the document can do nothing else. */
  async callAsync<T = Value>(path: string, ...args: unknown[]): Promise<T> {
    const encoded = [checkString(path, 'a path'), this.#encodeAll(args)];
    this.#claim();
    // Go's own timers do not keep Node running, and the timeout may be all that is left to wait for.
    const keepAlive = this.#host.hasTimeout ? setInterval(() => {}, longestDelay) : undefined;
    try {
      const reply = this.#host.accept(await this.#engine.requestAsync('callAsync', this.#id, encoded));
      return decode(reply.value!, this.#host.maps)[0] as T;
    } finally {
      clearInterval(keepAlive);
      this.#release();
    }
  }

  /**
   * Runs an action, and keeps its changes to the document only if it does not throw. If it returns a promise, that
   * decides, and whatever else uses the document meanwhile counts as a part of the action.
   */
  atomically<T>(action: () => T): T {
    const end = (keep: boolean) => void (this.#state === 'freed' || this.#request('end', keep));
    const succeed = <R>(result: R): R => {
      end(true);
      return result;
    };
    const fail = (error: unknown): never => {
      end(false);
      throw error;
    };
    this.#request('begin');
    let result: T;
    try {
      result = action();
    } catch (error) {
      return fail(error);
    }
    return result instanceof Promise ? (result.then(succeed, fail) as T) : succeed(result);
  }

  /** Replaces the document's logic and data with those of another source, but for the kept paths. If it fails, nothing changes. */
  reload(source: Source, options: ReloadOptions = {}): void {
    checkNames(options, ['name', 'language', 'files', 'keep'] satisfies (keyof ReloadOptions)[], 'option');
    this.#request('reload', filesOf(source, options), options.files && importsOf(options.files), checkStrings(options.keep ?? [], 'the kept paths'));
  }

  /** Checks a file against one of the document's strict types. It throws the first fault, whose `more` has the others. */
  validate(type: string, content: string | Uint8Array, options: SourceOptions = {}): void {
    this.#request('validate', checkString(type, 'a type'), fileOf(content, options));
  }

  /** Returns the functions that the document offers, other than private ones. */
  functions(): FunctionInfo[] {
    type Described = Omit<FunctionInfo, 'attributes'> & { attributeNames: string[]; attributeValues: Uint8Array };
    return (this.#request('functions').result as Described[]).map(({ attributeNames, attributeValues, ...info }) => {
      const values = decode(attributeValues, this.#host.maps);
      return { ...info, attributes: Object.fromEntries(attributeNames.map((name, i) => [name, values[i]])) };
    });
  }

  /** Returns the steps of the latest call, and the memory that the document holds. */
  stats(): Stats {
    return this.#request('stats').result as Stats;
  }

  /** Returns the edition that the document was read in, which is that of `eval`. */
  edition(): Exclude<Edition, '0.9'> | 'ase' {
    return this.#request('edition').result as ReturnType<WeftDocument['edition']>;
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
  test(part = '', { onStart, onResult }: TestListeners = {}): TestResult[] {
    const results: TestResult[] = [];
    const report = this.#host.listener((result: TestResult) => onResult?.(result));
    const collect = ({ error, ...facts }: Omit<TestResult, 'error'> & { error: Fault | null }) => {
      const result = { ...facts, error: error ? new WeftError(error, this.#host.maps) : undefined };
      results.push(result);
      report(result);
    };
    this.#request('test', checkString(part, 'a part of a name'), this.#host.listener((name: string) => onStart?.(name)), collect);
    return results;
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

  /** Loads a file into the object at a path, as the document's own `parse` does. */
  parse(target: string, content: string | Uint8Array, options: ParseOptions = {}): void {
    checkNames(options, ['name', 'language', 'profile'] satisfies (keyof ParseOptions)[], 'option');
    this.#request('parse', checkString(target, 'a path'), fileOf(content, options), checkString(options.profile ?? '', 'a profile'));
  }

  /** Calls the first function of a Stof text as a method of the object at a path, and then removes the text's functions. */
  callSource<T = Value>(self: string, text: string, ...args: unknown[]): T {
    return this.#value('callSource', checkString(self, 'a path'), fileOf(text, {}), this.#encodeAll(args));
  }

  /** Seals the object at a path, so that its behaviour cannot change, and returns its digest. */
  seal(path: string, options: SealOptions = {}): string {
    return this.#request('seal', checkString(path, 'a path'), termsOf(options)).result as string;
  }

  /** Lifts the seal and the confinements that were made on the object at a path. */
  unseal(path: string): void {
    this.#request('unseal', checkString(path, 'a path'));
  }

  /** Describes the seal over the object at a path, or gives null. */
  sealed(path: string): Value {
    return this.#value('sealed', checkString(path, 'a path'));
  }

  /** Returns the hash of the behaviour of the object at a path, and with `fields` of its data too. */
  digest(path = '', { fields = false } = {}): string {
    return this.#request('digest', checkString(path, 'a path'), Boolean(fields)).result as string;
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

  #encodeAll(args: unknown[]): object[] {
    return args.map((arg, i) => this.#host.encode(arg, `argument ${i + 1}`));
  }

  #request(operation: string, ...args: unknown[]): Reply {
    this.#claim();
    try {
      return this.#host.request(this.#engine, operation, this.#id, args);
    } finally {
      this.#release();
    }
  }

  #claim(): void {
    if (this.#state === 'freed') throw new Error('the document has been freed');
    if (this.#state === 'running') throw new Error('the document is running, and cannot be used until that call ends; use a clone');
    this.#state = 'running';
  }

  #release(): void {
    if (this.#state === 'running') this.#state = 'ready';
  }
}
