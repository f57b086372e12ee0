import type { Reply } from './engine.js';
import { type Fault, WeftError } from './error.js';
import { decode, type Value } from './values.js';

/** A field with what set it, a call, or a condition. Its texts are for people, and long ones are shortened. */
export interface Reason {
  kind: 'field' | 'call' | 'condition';
  /** The path of a field, or of the function that the host called. */
  name?: string;
  /** The expression as it is written. */
  text?: string;
  /** The same with the values of its operands, as in `731 <= 500`. */
  operands?: string;
  value?: string;
  file?: string;
  line?: number;
  column?: number;
  /** Names the override that gave the value, if no file did. */
  override?: string;
  /** Set if a library function has changed the field since it was set. */
  changed?: boolean;
  /** The earlier values of a field, the latest first. */
  replaced?: Reason[];
  /** How many evaluations with this outcome it stands for. It shows the last. */
  count?: number;
  /** The fields that it read, or the conditions and calls that it evaluated, in order. */
  reasons?: Reason[];
  /** How many of those are left out. */
  omitted?: number;
}

/** A value, and why it is so. */
export interface Explanation {
  value: Value;
  reason: Reason;
  /** The reason as the `weft` command prints it. */
  text: string;
  /** Set if the function failed. The value is then null, and the reason says what led there. */
  error?: WeftError;
}

/** Reads a reply of engine/explain.go. */
export function explanationOf(reply: Reply, maps: boolean): Explanation {
  const { reason, text, error } = reply.result as { reason: string; text: string; error: Fault | null };
  return { value: decode(reply.value!, maps)[0], reason: JSON.parse(reason), text, error: error ? new WeftError(error, maps) : undefined };
}
