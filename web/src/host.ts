// Checks a caller's options, and puts them in the form that engine/host.go reads.

import type { Engine, Reply } from './engine.js';
import { type Fault, WeftError } from './error.js';
import type { HostFunction, Limits, LogLevel, Options, Source, SourceOptions } from './options.js';
import { decode, encode, type Encoded, textOf, type Value } from './values.js';

const optionNames = ['name', 'language', 'edition', 'files', 'values', 'functions', 'libraries', 'limits', 'tests', 'maps', 'onPrint', 'onLog', 'onWarning'] satisfies (keyof Options)[];
const defaultNesting = 1000;

/** The JavaScript side of a document and its clones. */
export class Host {
  readonly maps: boolean;
  readonly settings: object;
  private readonly nesting: number;
  /** What a listener threw during the running request. It must not unwind through Go. */
  private escaped?: { error: unknown };

  constructor(options: Options) {
    checkNames(options, optionNames, 'option');
    const { files = {}, values = {}, functions = {}, libraries = {}, limits = {}, edition, onPrint, onLog, onWarning } = options;
    if (edition !== undefined && edition !== 'classic' && edition !== 'current') throw new TypeError(`the edition must be 'classic' or 'current'`);
    const bounds = checkLimits(limits);
    const offered = (table: Record<string, HostFunction>, library?: string) =>
      Object.entries(table).map(([name, fn]) => ({ library, name, call: this.adapt(name, fn) }));
    this.maps = Boolean(options.maps);
    this.nesting = bounds.nesting || defaultNesting;
    this.settings = {
      edition,
      tests: options.tests,
      limits: bounds,
      files: filesOf(Object.entries(files).map(([name, data]) => ({ name, data })), {}),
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
    const escaped = this.escaped;
    this.escaped = undefined;
    if (escaped) {
      if (operation === 'load' && !reply.error) engine.request('free', reply.result as number, []);
      throw escaped.error;
    }
    if (reply.error) throw new WeftError(reply.error, this.maps);
    return reply;
  }

  private listener<Args extends unknown[]>(listen: (...args: Args) => void): (...args: Args) => void {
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
    return (args) => {
      try {
        const result = (fn as (...args: Value[]) => unknown)(...decode(args, this.maps));
        if (result instanceof Promise) {
          result.catch(() => {}); // the error below stands for its outcome
          throw new TypeError('a host function must return its result at once, and not a promise');
        }
        return { value: this.encode(result, 'its result') };
      } catch (cause) {
        return { message: String(cause instanceof Error ? cause.message : cause), cause };
      }
    };
  }
}

/** Returns the files that a source stands for. */
export function filesOf(source: Source, { name = '(input)', language = '' }: SourceOptions): object[] {
  return (Array.isArray(source) ? source : [{ name, data: source }]).map((file) => {
    const data = typeof file.data === 'string' ? new TextEncoder().encode(file.data) : file.data;
    if (!(data instanceof Uint8Array)) throw new TypeError(`the content of ${file.name} must be a string or a Uint8Array`);
    return { name: checkString(file.name, "a file's name"), data, language: checkString(file.language ?? language, 'a language') };
  });
}

/** Returns a string, and throws for anything else. */
export function checkString(text: unknown, what: string): string {
  if (typeof text !== 'string') throw new TypeError(`${what} must be a string, and is ${text === null ? 'null' : typeof text}`);
  return text;
}

/** A misspelt limit would otherwise leave a document with more room than was meant. */
function checkNames(given: object, known: string[], what: string): void {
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
