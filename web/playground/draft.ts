// A draft is all that the user has written and chosen. Links and the browser's storage both hold drafts.

import { isLanguage, type LanguageName } from './languages.js';

export const formats = ['json', 'yaml', 'toml'] as const;
export type Format = (typeof formats)[number];

export const inputLanguages = ['json', 'yaml', 'toml', 'csv'] as const;
export type InputLanguage = (typeof inputLanguages)[number];

export const editions = ['strict', '0.11', '0.9', 'classic'] as const;
export type Edition = (typeof editions)[number];

export interface Draft {
  text: string;
  language: LanguageName;
  /** The edition of Stof whose first line names none. */
  edition: Edition | 'detect';
  format: Format;
  input: string;
  inputLanguage: InputLanguage;
  /** The path of the function that is called with the input. If it is empty, the input overrides the document's fields. */
  call: string;
}

export const blank: Draft = { text: '', language: 'stof', edition: 'strict', format: 'json', input: '', inputLanguage: 'json', call: '' };

/** Checks a draft from a link or from storage. One that names no edition was written when it was always detected. */
export function checked(given: Partial<Record<keyof Draft, unknown>>): Draft {
  const { text, language, input = '', call = '' } = given;
  if (typeof text !== 'string' || !isLanguage(language)) throw new Error('it names no language that the playground knows');
  const edition = [...editions, 'detect' as const].find((known) => known === (given.edition ?? 'detect'));
  if (!edition) throw new Error('it names no edition that the playground knows');
  const inputLanguage = inputLanguages.find((known) => known === (given.inputLanguage ?? 'json'));
  if (!inputLanguage || typeof input !== 'string' || typeof call !== 'string') throw new Error('its input is in no format that the playground knows');
  return { text, language, edition, format: formats.find((known) => known === given.format) ?? 'json', input, inputLanguage, call };
}

/** Whether two drafts differ in no more than the format of the output. */
export function sameWork(a: Draft, b: Draft): boolean {
  return (Object.keys(blank) as (keyof Draft)[]).every((key) => key === 'format' || a[key] === b[key]);
}

export const hasInput = (draft: Draft) => draft.input.trim() !== '';

/** The names by which errors and explanations refer to the two texts. */
export const documentName = ({ language }: Draft) => (language === 'query' ? '(expression)' : `document.${language}`);
export const inputName = ({ inputLanguage }: Draft) => `input.${inputLanguage}`;

/** Finds the edition that the first line of a Stof text names, and the offsets of that word. */
export function namedEdition(text: string): { edition: Edition; from: number; to: number } | undefined {
  const match = /^([ \t]*\/\/[ \t]*stof:[ \t]*)(\S+)[ \t]*(?:\n|$)/.exec(text);
  if (!match) return undefined;
  const [, before, word] = match;
  const edition = editionCalled(word);
  return edition && { edition, from: before.length, to: before.length + word.length };
}

export function editionCalled(name: string): Edition | undefined {
  return name === 'current' ? '0.9' : editions.find((known) => known === name);
}
