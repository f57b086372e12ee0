import { decode, type Value } from './values.js';

/** The sort of fault that a {@link WeftError} reports. */
export type ErrorKind = 'syntax' | 'runtime' | 'thrown' | 'refused' | 'limit' | 'timeout' | 'not-found' | 'warning';

/** A place in a file. Lines and columns count from 1, and columns count code points. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

/** One call in a document's stack. */
export interface Frame {
  function: string;
  position?: Position;
  /** How many further identical calls it stands for. */
  repeats: number;
}

/** An error as engine/error.go describes it. */
export interface Fault extends Pick<WeftError, 'kind' | 'code' | 'reason' | 'hint' | 'path' | 'position' | 'end' | 'calls' | 'diagnostic'> {
  more: Fault[];
  thrown?: Uint8Array;
  cause?: unknown;
}

/** A fault in a document, with its place. If a host function threw, `cause` is what it threw. */
export class WeftError extends Error {
  override readonly name = 'WeftError';
  declare readonly kind: ErrorKind;
  /** The name under which a document would catch the error, or that of a limit, such as `StepLimit`. */
  declare readonly code: string;
  /** The message without its position. */
  declare readonly reason: string;
  /** A suggestion, or the empty string. */
  declare readonly hint: string;
  /** The part of a value that could not be exported or is not valid, or the empty string. */
  declare readonly path: string;
  /** Undefined if the fault is in no file. */
  declare readonly position?: Position;
  /** Just after the text at fault. */
  declare readonly end?: Position;
  /** The document's call stack, innermost first. */
  declare readonly calls: Frame[];
  /** The error as the `weft` command shows it, with the line, a caret, notes and the call stack. */
  declare readonly diagnostic: string;
  /** The further faults of the same file. */
  readonly more: WeftError[];
  /** For the kind `thrown`, the value that was thrown. */
  readonly thrown?: Value;

  /** Only the package makes these. */
  constructor({ more, thrown, cause, ...facts }: Fault, maps: boolean) {
    const at = facts.position;
    super(at ? `${at.file}:${at.line}:${at.column}: ${facts.reason}` : facts.reason, cause === undefined ? {} : { cause });
    Object.assign(this, facts);
    this.more = more.map((fault) => new WeftError(fault, maps));
    this.thrown = thrown && decode(thrown, maps)[0];
  }
}
