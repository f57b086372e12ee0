// Checks the terms of a seal. A mistake in them must never leave a part with more freedom than was meant.

import { checkNames, checkString, checkStrings } from './host.js';
import type { SealOptions } from './options.js';

const lists = ['reads', 'hosts', 'libs', 'calls'] as const;
const proofs = ['digest', 'publicKey', 'signature'] as const;

/** Returns the terms as engine/trust.go reads them. */
export function termsOf(options: SealOptions): object {
  checkNames(options, ['fields', 'removable', 'time', ...lists, ...proofs] satisfies (keyof SealOptions)[], 'term');
  const { fields, removable, time } = options;
  if (time !== undefined && !(typeof time === 'number' && time >= 1e-6 && time <= 2 ** 42)) throw new RangeError(`the time must be a finite number above zero, and is ${time}`);
  const terms: Record<string, unknown> = { fields: Boolean(fields), removable: Boolean(removable), time: time ?? 0 };
  for (const name of lists) terms[name] = options[name] === undefined ? undefined : checkStrings(options[name], `the ${name}`);
  for (const name of proofs) {
    // A proof that is named but missing, as from an absent header, would otherwise mean that none is needed.
    if (name in options && !options[name]) throw new TypeError(`the ${name} is empty`);
    terms[name] = checkString(options[name] ?? '', `the ${name}`);
  }
  return terms;
}
