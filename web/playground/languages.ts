// The languages that the playground offers, and enough of their tokens to colour and indent them.

import { type IndentContext, indentService, indentUnit, StreamLanguage } from '@codemirror/language';
import type { Extension } from '@codemirror/state';

/** A pattern that starts with ^ and the tag of its token. A token that may span lines also has the pattern of its rest. */
type Rule = [start: RegExp, tag: string | null, rest?: RegExp];

interface Language {
  label: string;
  comment?: { line: string } | { block: { open: string; close: string } };
  rules: Rule[];
  /** A step of indentation, if it is not four spaces. */
  indent?: string;
  /** Whether a colon at the end of a line opens a block. */
  colonOpens?: boolean;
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
  [/^"""/, 'string', /^(?:[^\\]|\\.)*?"""/],
  [/^(?:\.\.\.|\?\?|=>|->|\?\.(?!\d))/, 'operator'],
  quotedKey, doubleQuoted, singleQuoted, number, constant, key,
  [words('fn let const if else for in while loop break continue return try catch switch case default new import as type extends async await typeof typename ref deref self super root this'), 'keyword'],
  [words('int float dec str string bool obj object list vec map set blob void unknown ver i32 i64 f32 f64 ms seconds'), 'typeName'],
  [/^[A-Z]\w*/, 'typeName'],
  // The type of a field, such as the unit in `kg limit: 30kg`.
  [/^[a-z]+(?= +[\p{L}_][\p{L}\d_]*:)/u, 'typeName'],
  name,
];

/** By extension. A query is an expression of strict Stof. */
export const languages = {
  stof: { label: 'Stof', comment: { line: '//' }, rules: stof },
  query: { label: 'Query', comment: { line: '//' }, rules: stof },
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
    colonOpens: true,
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
  json: { label: 'JSON', indent: '  ', comment: { line: '//' }, rules: [slashes, quotedKey, oneLineString, number, constant, name] },
  yaml: {
    label: 'YAML',
    indent: '  ',
    colonOpens: true,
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
  csv: { label: 'CSV', rules: [doubleQuoted, [/^-?\d[\d.]*(?=,|$)/, 'number'], [/^[^,]+/, null]] },
} satisfies Record<string, Language>;

export type LanguageName = keyof typeof languages;

export const documentLanguages = Object.keys(languages) as LanguageName[];

export function isLanguage(text: unknown): text is LanguageName {
  return typeof text === 'string' && Object.hasOwn(languages, text);
}

/** Returns the editor's support for a language. */
export function support(name: LanguageName): Extension {
  const language: Language = languages[name];
  return [highlighting(language), indentUnit.of(language.indent ?? '    '), indentService.of((context, at) => indentation(language, context, at))];
}

/** A line is as deep as the one above it: a step more if that opens a block, and a step less if it closes one itself. */
function indentation({ colonOpens }: Language, context: IndentContext, at: number): number {
  const { doc } = context.state;
  // For Enter, the line above is still the start of this one.
  const end = context.simulatedBreak === at ? at : Math.max(at - 1, 0);
  const above = doc.sliceString(doc.lineAt(end).from, end);
  const last = above.replace(/\s(?:\/\/|# )[^'"`]*$/, '').trimEnd().slice(-1);
  const opens = /[{[(]/.test(last) || (colonOpens && last === ':');
  const closes = /^\s*[}\])]/.test(context.textAfterPos(at));
  // What follows the dash of an item in YAML is where its further lines start.
  const margin = (colonOpens && opens ? /^[\s-]*/ : /^\s*/).exec(above)![0];
  return Math.max(0, context.countColumn(margin) + (opens ? context.unit : 0) - (closes ? context.unit : 0));
}

function highlighting({ rules, comment }: Language): Extension {
  return StreamLanguage.define<{ open?: Rule }>({
    startState: () => ({}),
    copyState: (state) => ({ ...state }),
    languageData: { commentTokens: comment, indentOnInput: /^\s*[}\])]$/ },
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
