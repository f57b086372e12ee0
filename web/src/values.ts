// How values cross between JavaScript and the engine. The other half is engine/value.go.

/**
 * Data that came out of a document. An integer that a number cannot hold exactly is a bigint, a dec is a string, and a
 * number with a unit is its magnitude. Objects are Maps only under the `maps` option.
 */
export type Value =
  | null
  | boolean
  | number
  | bigint
  | string
  | Uint8Array
  | Value[]
  | Map<string, Value>
  | { [key: string]: Value };

/** A value on its way in: JSON, or YAML if it holds bytes, NaN or an infinity, which JSON cannot. */
export interface Encoded {
  text: string;
  yaml: boolean;
}

type Tagged = null | boolean | number | string | [string, ...Tagged[]];

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });
const halfOfPair = /\p{Surrogate}/u;
const unprintableInYAML = /[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]/g;

/** Returns UTF-8 as text, with any byte-order mark kept. */
export function textOf(bytes: Uint8Array): string {
  return utf8.decode(bytes);
}

/** Reads the values that the engine has encoded. */
export function decode(bytes: Uint8Array, maps: boolean): Value[] {
  const revive = (tagged: Tagged): Value => {
    if (!Array.isArray(tagged)) return tagged;
    const first = tagged[1] as string;
    switch (tagged[0]) {
      case 'bigint':
        return BigInt(first);
      case 'float':
        return Number(first.replace('Inf', 'Infinity'));
      case 'bytes':
        return fromBase64(first);
      case 'list':
        return tagged.slice(1).map(revive);
    }
    const entries: [string, Value][] = [];
    for (let i = 1; i < tagged.length; i += 2) entries.push([tagged[i] as string, revive(tagged[i + 1])]);
    // Unlike an assignment, fromEntries makes __proto__ a key like any other.
    return maps ? new Map(entries) : Object.fromEntries(entries);
  };
  return revive(JSON.parse(textOf(bytes))) as Value[];
}

/** Encodes a value for the engine. What a document cannot hold is a TypeError that names `what` and the path. */
export function encode(value: unknown, what: string, nesting: number): Encoded {
  const json = new Encoder(what, nesting, '');
  const text = json.write(value);
  if (!json.needsYAML) return { text, yaml: false };
  // YAML bounds the length of a key unless a question mark announces it.
  const yaml = new Encoder(what, nesting, '? ').write(value);
  return { text: yaml.replace(unprintableInYAML, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`), yaml: true };
}

class Encoder {
  needsYAML = false;
  private readonly open = new Set<object>();
  private readonly path: (string | number)[] = [];

  constructor(
    private readonly what: string,
    private readonly nesting: number,
    private readonly keyMark: string,
  ) {}

  write(value: unknown): string {
    switch (typeof value) {
      case 'undefined':
        return 'null';
      case 'boolean':
      case 'bigint':
        return String(value);
      case 'number':
        return this.number(value);
      case 'string':
        return this.string(value);
      case 'object':
        return value === null ? 'null' : this.object(value);
      default:
        return this.fail(`a document cannot hold a ${typeof value}`);
    }
  }

  private number(n: number): string {
    if (Object.is(n, -0)) return '-0.0';
    if (Number.isSafeInteger(n)) return String(n);
    // The exponent keeps a large number a float: its digits are not those of an exact integer.
    if (Number.isFinite(n)) return n.toExponential();
    this.needsYAML = true;
    return Number.isNaN(n) ? '.nan' : n > 0 ? '.inf' : '-.inf';
  }

  private string(text: string): string {
    return halfOfPair.test(text) ? this.fail('the text has half of a surrogate pair') : JSON.stringify(text);
  }

  private object(value: object): string {
    if (value instanceof Uint8Array) {
      this.needsYAML = true;
      return `!!binary "${toBase64(value)}"`;
    }
    if (this.open.has(value)) this.fail('it holds itself');
    if (this.open.size >= this.nesting) this.fail(`it is nested more than ${this.nesting} deep`);
    this.open.add(value);
    const text = this.container(value);
    this.open.delete(value);
    return text;
  }

  private container(value: object): string {
    const parts: string[] = [];
    if ('toJSON' in value && typeof value.toJSON === 'function') return this.write(value.toJSON());
    if (Array.isArray(value) || value instanceof Set) {
      for (const item of value) parts.push(this.part(parts.length, item));
      return `[${parts.join(',')}]`;
    }
    const type = Object.prototype.toString.call(value).slice('[object '.length, -1);
    if (type !== 'Object' && !(value instanceof Map)) this.fail(`a document cannot hold a ${type}`);
    for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
      if (typeof key !== 'string') this.fail(`a key must be a string, and one is a ${typeof key}`);
      if (item !== undefined) parts.push(`${this.keyMark}${this.string(key)}: ${this.part(key, item)}`);
    }
    return `{${parts.join(',')}}`;
  }

  private part(step: string | number, item: unknown): string {
    this.path.push(step);
    const text = this.write(item);
    this.path.pop();
    return text;
  }

  private fail(reason: string): never {
    const shown = 12;
    const steps = this.path.slice(0, shown).map((step) => (typeof step === 'string' && /^\w+$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`));
    const place = steps.length > 0 ? ` at ${steps.join('').replace(/^\./, '')}${this.path.length > shown ? '…' : ''}` : '';
    throw new TypeError(`cannot convert ${this.what}${place}: ${reason}`);
  }
}

/** Returns bytes as Base64. */
export function toBase64(bytes: Uint8Array): string {
  const mostArguments = 4096;
  let binary = '';
  for (let i = 0; i < bytes.length; i += mostArguments) binary += String.fromCharCode(...bytes.subarray(i, i + mostArguments));
  return btoa(binary);
}

/** Returns the bytes that Base64 stands for. */
export function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text);
  return new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
}
