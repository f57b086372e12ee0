// The messages between the page and its worker.

import type { Position } from 'weft';
import type { LanguageName } from './languages.js';

export const formats = ['json', 'yaml', 'toml'] as const;
export type Format = (typeof formats)[number];

/** All that a link shares. */
export interface Draft {
  text: string;
  language: LanguageName;
  format: Format;
}

/** Every job loads the document afresh, and then exports it or runs it. */
export interface Job extends Draft {
  action: 'evaluate' | 'main' | 'test';
}

export interface Problem {
  severity: 'error' | 'warning';
  message: string;
  diagnostic: string;
  /** Its place in the editor's text, if it has one. */
  position?: Position;
}

export type Report =
  | { type: 'output'; text: string }
  | { type: 'text'; text: string; style: 'output' | 'error' | 'note' }
  | { type: 'problem'; problem: Problem }
  | { type: 'test'; name: string; passed: boolean }
  | { type: 'done'; summary: string; failed: boolean };
