// The languages that the playground offers, and enough of their tokens to colour them.

import { StreamLanguage } from '@codemirror/language';

/** A pattern that starts with ^ and the tag of its token. A token that may span lines also has the pattern of its rest. */
type Rule = [start: RegExp, tag: string | null, rest?: RegExp];

interface Language {
  label: string;
  comment?: { line: string } | { block: { open: string; close: string } };
  rules: Rule[];
}

const words = (list: string) => new RegExp(`^(?:${list.replaceAll(' ', '|')})(?![\\p{L}\\d_])`, 'u');

const slashes: Rule = [/^\/\/.*/, 'comment'];
const hash: Rule = [/^#.*/, 'comment'];
const quotedKey: Rule = [/^"(?:[^"\\]|\\.)*"(?=\s*:)/, 'propertyName'];
const doubleQuoted: Rule = [/^"/, 'string', /^(?:[^"\\]|\\.)*"/];
const singleQuoted: Rule = [/^'/, 'string', /^(?:[^'\\]|\\.)*'/];
const oneLineString: Rule = [/^"(?:[^"\\]|\\.)*"?/, 'string'];
const number: Rule = [/^\d[\d_]*(?:\.\d+)?(?:e[+-]\d+)?\w*/i, 'number'];
const constant: Rule = [words('true false null'), 'atom'];
const key: Rule = [/^[\p{L}_][\p{L}\d_]*(?=:)/u, 'propertyName'];
const name: Rule = [/^\.?[\p{L}_][\p{L}\d_]*/u, null];

const stof: Rule[] = [
  slashes,
  [/^\/\*/, 'comment', /^.*?\*\//],
  [/^#!?\[[\w-]*\]?/, 'meta'],
  [/^r#"/, 'string', /^.*?"#/],
  [/^`/, 'string', /^(?:[^`\\]|\\.)*`/],
  quotedKey, doubleQuoted, singleQuoted, number, constant, key,
  [words('fn let const if else for in while loop break continue return try catch switch case default new import as type extends async await typeof typename ref deref self super root this'), 'keyword'],
  [words('int float str string bool obj object list vec map set blob void unknown ver i32 i64 f32 f64 ms seconds'), 'typeName'],
  [/^[A-Z]\w*/, 'typeName'],
  name,
];

/** By extension. */
export const languages = {
  stof: { label: 'Stof', comment: { line: '//' }, rules: stof },
  ase: { label: 'Ase', comment: { line: '//' }, rules: stof },
  econ: {
    label: 'Econ',
    comment: { line: '//' },
    rules: [
      slashes, quotedKey, doubleQuoted, number, constant, key,
      [/^@!?\w*/, 'meta'],
      [/^[$!]+\w+/, 'typeName'],
      [words('nil inf'), 'atom'],
      [words('and or not'), 'keyword'],
      [/^\w+(?=\()/, 'keyword'],
      [/^\.?[\p{L}_][\p{L}\d_'!^`]*/u, null],
    ],
  },
  asda: {
    label: 'asda',
    comment: { line: '#' },
    rules: [
      hash, oneLineString, number,
      [words('TRUE FALSE'), 'atom'],
      [words('let if elif else while for void return func yield export import as new'), 'keyword'],
      [/^[A-Z]\w*/, 'typeName'],
      [/^\w+(?=[([])/, 'propertyName'],
      name,
    ],
  },
  asc: {
    label: 'ASC',
    comment: { block: { open: '``', close: '``' } },
    rules: [
      [/^``/, 'comment', /^.*?``/],
      oneLineString, number, constant,
      [/^'(?:[\p{L}\d-]+|[^\s\p{L}\d]+)/u, 'labelName'],
      [/^[\p{L}][\p{L}\d-]*(?=\s*=(?!=))/u, 'propertyName'],
      [/^(?:pattern|right|if|then|else|and|or|not)(?![\p{L}\d-])/iu, 'keyword'],
      [/^[\p{L}][\p{L}\d-]*/u, null],
    ],
  },
  json: { label: 'JSON', comment: { line: '//' }, rules: [slashes, quotedKey, oneLineString, number, constant, name] },
  yaml: {
    label: 'YAML',
    comment: { line: '#' },
    rules: [
      hash, quotedKey, doubleQuoted, singleQuoted, constant,
      [/^[\p{L}\d_<][\p{L}\d_<./ -]*(?=:(?:\s|$))/u, 'propertyName'],
      [/^[&*!][\w!-]+/, 'meta'],
      [/^-?\d[\d.e+-]*(?=\s*(?:[,\]}#]|$))/, 'number'],
      [/^[\p{L}\d_/](?:[^\s,\]}]| (?!#))*/u, 'string'],
    ],
  },
  toml: {
    label: 'TOML',
    comment: { line: '#' },
    rules: [
      hash,
      [/^"""/, 'string', /^.*?"""/],
      [/^'[^']*'?/, 'string'],
      [/^\[\[?(?!true|false)[A-Za-z_][\w."-]*\]\]?$/, 'keyword'],
      [/^[\w.-]+(?=\s*=)/, 'propertyName'],
      oneLineString, number, constant, name,
    ],
  },
} satisfies Record<string, Language>;

export type LanguageName = keyof typeof languages;

export function isLanguage(text: unknown): text is LanguageName {
  return typeof text === 'string' && Object.hasOwn(languages, text);
}

/** Returns the editor's support for a language. */
export function highlighting(language: LanguageName): StreamLanguage<{ open?: Rule }> {
  const { rules, comment }: Language = languages[language];
  return StreamLanguage.define<{ open?: Rule }>({
    startState: () => ({}),
    copyState: (state) => ({ ...state }),
    languageData: { commentTokens: comment },
    token(stream, state) {
      if (!state.open && stream.eatSpace()) return null;
      const rule = state.open ?? rules.find(([start]) => stream.match(start));
      if (!rule) {
        stream.next();
        return null;
      }
      const [, tag, rest] = rule;
      state.open = rest && !stream.match(rest) ? rule : undefined;
      if (state.open) stream.skipToEnd();
      return tag;
    },
  });
}
