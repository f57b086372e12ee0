import type { WeftError } from './error.js';

/** A named piece of source text or data. */
export interface SourceFile {
  /** Appears in errors, and imports are relative to it. Its extension gives the language. */
  name: string;
  data: string | Uint8Array;
  /** A language or format, such as `econ` or `yaml`, whatever the extension. */
  language?: string;
}

/** The content of one file, or several files that load into one document in order. */
export type Source = string | Uint8Array | SourceFile[];

/** How to read a {@link Source}. */
export interface SourceOptions {
  /** The file's name, if the source is content alone. */
  name?: string;
  /** A language or format. By default the name's extension gives it, and failing that it is Stof. */
  language?: string;
}

/** What a document may use. A document cannot catch the error of a limit, and stays usable after it. */
export interface Limits {
  /** The work of loading and of each call: 100 million by default. It may be Infinity. */
  steps?: number;
  /** The bytes that the document holds at once: 256 MiB by default. It may be Infinity. */
  memory?: number;
  /** Nested calls: 10,000 by default. */
  depth?: number;
  /** How deeply source text and values nest: 1,000 by default. */
  nesting?: number;
  /** The milliseconds that loading and each call may take: Infinity by default. */
  timeout?: number;
}

/**
 * A function that Stof and Ase documents can call. It gets copies of its arguments, as Values. The document can
 * catch what it throws. It may return a promise only under `callAsync`; while one of `functions` that is declared
 * `async` waits, the document's other tasks go on.
 */
export type HostFunction = (...args: never[]) => unknown;

/** The level of a message that a document logs. */
export type LogLevel = 'trace' | 'debug' | 'info' | 'warn' | 'error';

/** An edition of Stof. `current` is another name for 0.9. */
export type Edition = 'strict' | '0.11' | '0.9' | 'current' | 'classic';

/** How to load a document, and all that it can reach. */
export interface Options extends SourceOptions {
  /** The edition of Stof files whose first line names none. By default it is detected. */
  edition?: Edition;
  /** The files that it may import, by their paths. */
  files?: Record<string, string | Uint8Array>;
  /** Values, by path, that are in place before the first file loads and win over the file's own. */
  values?: Record<string, unknown>;
  /** Files whose every field is an override, as `values` are. Objects merge, later files win, and `values` win over them. */
  valueFiles?: SourceFile[];
  /** Functions that it calls by a bare name. */
  functions?: Record<string, HostFunction>;
  /** Functions that it calls as `Library.name(…)`. */
  libraries?: Record<string, Record<string, HostFunction>>;
  limits?: Limits;
  /** Keeps the members that exist only for tests. */
  tests?: boolean;
  /** Frees each object that a call has made and that nothing holds, so that memory stays flat outside strict too. */
  sweep?: boolean;
  /** Compiles code so that `explainCall` can watch it. Such code is slower in every call. */
  explanations?: boolean;
  /** Reads a column of CSV or TSV as numbers or booleans, if all its cells are. */
  infer?: boolean;
  /** Replaces the elements that the format `html` may write, and allows some of the attributes that it leaves out. */
  html?: { elements?: string[]; attributes?: ('style' | 'action' | 'formaction')[] };
  /** Makes objects come out as Maps, which keep even keys such as "10" and "2" in the document's order. */
  maps?: boolean;
  /** Gets what it prints, with the line ends. By default that is dropped. */
  onPrint?(text: string, stream: 'output' | 'error'): void;
  /** Gets what it logs. By default that is dropped. */
  onLog?(message: string, level: LogLevel): void;
  /** Gets what is no failure but may be a mistake, such as a NaN that was exported as null. */
  onWarning?(warning: WeftError): void;
}

/** The layout of an export. */
export interface ExportOptions {
  /** Lays JSON and XML out over several lines. */
  indent?: boolean;
  /** Writes CSV and TSV cells as they are, even those that a spreadsheet would run as formulas. */
  rawCSV?: boolean;
}

/** What a reload reads, and what it carries over. */
export interface ReloadOptions extends SourceOptions, Pick<Options, 'files'> {
  /** The paths whose data stays, with its kinds, units and types. */
  keep?: string[];
}

/** What a query may use. */
export interface QueryOptions extends Omit<Options, 'name' | 'language'> {
  /** Further variables, each of which stands for the data of a file. */
  inputs?: Record<string, SourceFile>;
}

/** One change of an edit: a value to put at a path, or a field or item to take out. */
export type Change = { path: string; value: unknown } | { path: string; remove: true };

/** How to read a file that is edited. */
export interface EditOptions extends Pick<Options, 'name' | 'language' | 'edition' | 'limits' | 'onWarning'> {
  /** The document of a YAML stream to change, counting from 0. */
  document?: number;
}

/** How to load a file into a part of a document. */
export interface ParseOptions extends SourceOptions {
  /** `untrusted` loads only functions and literal fields, and so runs nothing. It does not seal. */
  profile?: 'untrusted' | 'prod' | 'test';
}

/** The terms of a seal. Of the lists, one that is left out restricts nothing, and an empty one allows nothing. */
export interface SealOptions {
  /** Freezes the part's fields too. */
  fields?: boolean;
  /** Lets it be removed whole. */
  removable?: boolean;
  /** The paths of the objects that its code may read beside itself. */
  reads?: string[];
  /** The hosts that it may fetch from. */
  hosts?: string[];
  /** The libraries that it may use. */
  libs?: string[];
  /** The paths of the functions outside it that it may call. */
  calls?: string[];
  /** The milliseconds that each call into it may take. */
  time?: number;
  /** It is sealed only if it has this digest. */
  digest?: string;
  /** It is sealed only if the owner of this key has made `signature` of its digest, under the context `stof/seal`. */
  publicKey?: string;
  signature?: string;
}
