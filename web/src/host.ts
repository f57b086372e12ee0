// Checks a caller's options, and puts them in the form that engine/host.go reads.

import type { Engine, Reply } from './engine.js';
import { type Fault, WeftError } from './error.js';
import type { Edition, HostFunction, Limits, LogLevel, Options, Source, SourceOptions } from './options.js';
import { decode, encode, type Encoded, textOf, type Value } from './values.js';

const optionNames = [
  'name', 'language', 'edition', 'files', 'values', 'valueFiles', 'functions', 'libraries', 'limits', 'tests', 'sweep', 'infer', 'html', 'maps',
  'explanations', 'onPrint', 'onLog', 'onWarning',
] satisfies (keyof Options)[];
const editions = ['strict', '0.11', '0.9', 'current', 'classic'] satisfies Edition[];
const defaultNesting = 1000;

/** The JavaScript side of a document and its clones. */
export class Host {
  readonly maps: boolean;
  readonly settings: object;
  readonly hasTimeout: boolean;
  private readonly nesting: number;
  /** What a listener threw during the running request. It must not unwind through Go. */
  private escaped?: { error: unknown };

  constructor(options: Options) {
    checkNames(options, optionNames, 'option');
    const { files = {}, values = {}, valueFiles = [], functions = {}, libraries = {}, limits = {}, html, edition, onPrint, onLog, onWarning } = options;
    if (edition !== undefined && !editions.includes(edition)) throw new TypeError(`the edition must be one of ${editions.join(', ')}`);
    const bounds = checkLimits(limits);
    const offered = (table: Record<string, HostFunction>, library?: string) =>
      Object.entries(table).map(([name, fn]) => ({ library, name, call: this.adapt(name, fn), isAsync: isAsync(fn) }));
    this.maps = Boolean(options.maps);
    this.hasTimeout = bounds.timeout > 0;
    this.nesting = bounds.nesting || defaultNesting;
    this.settings = {
      edition,
      tests: options.tests,
      sweep: options.sweep,
      explanations: options.explanations,
      infer: options.infer,
      html: html && { elements: html.elements && checkStrings(html.elements, 'the elements'), attributes: checkStrings(html.attributes ?? [], 'the attributes') },
      limits: bounds,
      files: importsOf(files),
      valueFiles: filesOf(valueFiles, {}),
      values: Object.entries(values).map(([path, value]) => ({ path, value: this.encode(value, `the value of ${path}`) })),
      functions: [...offered(functions), ...Object.entries(libraries).flatMap(([library, table]) => offered(table, library))],
      print: onPrint && this.listener((bytes: Uint8Array, stream: 'output' | 'error') => onPrint(textOf(bytes), stream)),
      log: onLog && this.listener((message: string, level: string) => onLog(message, level.toLowerCase() as LogLevel)),
      warn: onWarning && this.listener((fault: Fault) => onWarning(new WeftError(fault, this.maps))),
    };
  }

  encode(value: unknown, what: string): Encoded {
    return encode(value, what, this.nesting);
  }

  /** Makes a request, and throws whatever went wrong in it. */
  request(engine: Engine, operation: string, id: number, args: unknown[]): Reply {
    const reply = engine.request(operation, id, args);
    const madeDocument = (operation === 'load' || operation === 'query') && !reply.error;
    if (this.escaped && madeDocument) engine.request('free', reply.result as number, []);
    return this.accept(reply);
  }

  /** Throws whatever went wrong in the request that gave a reply. */
  accept(reply: Reply): Reply {
    const escaped = this.escaped;
    this.escaped = undefined;
    if (escaped) throw escaped.error;
    if (reply.error) throw new WeftError(reply.error, this.maps);
    return reply;
  }

  /** Wraps a function that Go calls, so that the request throws what it throws. */
  listener<Args extends unknown[]>(listen: (...args: Args) => void): (...args: Args) => void {
    return (...args) => {
      try {
        if (!this.escaped) listen(...args);
      } catch (error) {
        this.escaped = { error };
      }
    };
  }

  private adapt(name: string, fn: HostFunction): (args: Uint8Array) => object {
    if (typeof fn !== 'function') throw new TypeError(`the host function ${name} is not a function`);
    const succeed = (result: unknown) => ({ value: this.encode(result, 'its result') });
    const fail = (cause: unknown) => ({ message: String(cause instanceof Error ? cause.message : cause), cause });
    return (args) => {
      try {
        const result = (fn as (...args: Value[]) => unknown)(...decode(args, this.maps));
        return result instanceof Promise ? { promise: result.then(succeed).catch(fail) } : succeed(result);
      } catch (cause) {
        return fail(cause);
      }
    };
  }
}

function isAsync(fn: HostFunction): boolean {
  return Object.prototype.toString.call(fn) === '[object AsyncFunction]';
}

/** Returns the files that a document may import. */
export function importsOf(files: NonNullable<Options['files']>): object[] {
  return filesOf(Object.entries(files).map(([name, data]) => ({ name, data })), {});
}

/** Returns the files that a source stands for. */
export function filesOf(source: Source, { name = '(input)', language = '' }: SourceOptions): object[] {
  return (Array.isArray(source) ? source : [{ name, data: source }]).map((file) => {
    const data = typeof file.data === 'string' ? new TextEncoder().encode(file.data) : file.data;
    if (!(data instanceof Uint8Array)) throw new TypeError(`the content of ${file.name} must be a string or a Uint8Array`);
    return { name: checkString(file.name, "a file's name"), data, language: checkString(file.language ?? language, 'a language') };
  });
}

/** Returns the one file that some content stands for. */
export function fileOf(data: string | Uint8Array, { name = '(input)', language }: SourceOptions): object[] {
  return filesOf([{ name, data, language }], {});
}

/** Returns a string, and throws for anything else. */
export function checkString(text: unknown, what: string): string {
  if (typeof text !== 'string') throw new TypeError(`${what} must be a string, and is ${text === null ? 'null' : typeof text}`);
  return text;
}

/** Returns a list of strings, and throws for anything else. */
export function checkStrings(list: unknown, what: string): string[] {
  if (!Array.isArray(list)) throw new TypeError(`${what} must be an array`);
  return list.map((text) => checkString(text, `each of ${what}`));
}

/** A misspelt limit would otherwise leave a document with more room than was meant. */
export function checkNames(given: object, known: string[], what: string): void {
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new TypeError(`there is no ${what} ${unknown}; there are ${known.join(', ')}`);
}

/** Returns the limits as Go has them, with 0 for the default and -1 for none. */
function checkLimits(limits: Limits): Required<Limits> {
  const bounds = { steps: 0, memory: 0, depth: 0, nesting: 0, timeout: 0 };
  checkNames(limits, Object.keys(bounds), 'limit');
  for (const [name, bound] of Object.entries(limits) as [keyof Limits, number | undefined][]) {
    if (bound === undefined) continue;
    const liftable = name !== 'depth' && name !== 'nesting';
    if (typeof bound !== 'number' || !(bound > 0) || (bound === Infinity && !liftable)) {
      throw new RangeError(`the limit ${name} must be a ${liftable ? '' : 'finite '}number above zero, and is ${bound}`);
    }
    // A duration in Go holds about 2^43 milliseconds.
    bounds[name] = bound === Infinity ? -1 : Math.min(Math.ceil(bound), name === 'timeout' ? 2 ** 42 : Number.MAX_SAFE_INTEGER);
  }
  return bounds;
}
