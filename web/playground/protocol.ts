// The messages between the page and its worker.

import type { Position } from 'weft';
import type { Draft, Edition, Format } from './draft.js';

/** Every job loads the document afresh, and then exports it, runs it or explains a part of it. */
export type Task = { action: 'evaluate' | 'main' | 'test' } | { action: 'explain'; output: string; format: Format; offset: number };
export type Job = Task & { draft: Draft };

export interface Problem {
  severity: 'error' | 'warning';
  message: string;
  diagnostic: string;
  /** Its place in the document or in the input, if it has one. */
  position?: Position;
  end?: Position;
}

/** The result in one format. There is no text if the format cannot hold it. */
export interface Export {
  text?: string;
  problems: Problem[];
}

/** A function that the input can be given to. */
export interface Callable {
  path: string;
  params: string[];
}

export type Report =
  | { type: 'loaded'; edition?: Edition; functions: Callable[] }
  | { type: 'output'; exports: Record<Format, Export> }
  | { type: 'explanation'; subject: string; text: string }
  | { type: 'text'; text: string; style: 'output' | 'error' | 'note' }
  | { type: 'problem'; problem: Problem }
  | { type: 'offer'; reason: string; label: string; change: Partial<Draft> }
  | { type: 'testing'; name: string }
  | { type: 'test'; name: string; passed: boolean }
  | { type: 'done'; summary: string; failed: boolean };
