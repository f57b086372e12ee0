import type { Position } from 'weft';
import { button, element } from './dom.js';
import type { Problem } from './protocol.js';

/** A place in the document or the input, as errors and explanations write it. */
const place = /((?:document|input)\.[a-z]+|\(expression\)):(\d+)(?::(\d+))?/g;
const mostLinks = 500;

/** A part of the page that shows what a document prints, its errors, its tests or an explanation. */
export class Console {
  constructor(
    private readonly root: HTMLElement,
    private readonly goTo: (position: Position) => void,
  ) {}

  clear(): void {
    this.root.replaceChildren();
  }

  text(text: string, style: string): void {
    const last = this.root.lastElementChild;
    if (last?.className === style) last.append(text);
    else this.root.append(element('pre', style, text));
  }

  test(name: string, outcome: 'passed' | 'failed' | 'stopped'): void {
    const word = { passed: 'pass', failed: 'FAIL', stopped: 'STOP' }[outcome];
    this.root.append(element('pre', outcome, element('b', '', word), ` ${name}`));
  }

  problem({ severity, diagnostic }: Problem): void {
    const [first, ...rest] = diagnostic.trimEnd().split('\n');
    const heading = element('pre', '', element('b', '', ...this.linked(first)));
    // A quoted line and its carets scroll together, since wrapping would part them. Notes and hints wrap.
    const parts = rest.join('\n').split(/((?:^ *\d* \|.*\n?)+)/m);
    const details = parts.map((part, i) => (i % 2 === 1 ? element('pre', 'excerpt', part) : element('pre', '', ...this.linked(part))));
    this.root.append(element('div', severity === 'error' ? 'fault' : 'warning', heading, ...details));
  }

  /** Shows a tree of indented lines. A long one wraps under its own start. */
  explanation(text: string): void {
    for (const line of text.trimEnd().split('\n')) {
      const words = line.trimStart();
      const branch = element('pre', 'tree', ...this.linked(words));
      branch.style.marginLeft = `min(${line.length - words.length}ch, 40%)`;
      this.root.append(branch);
    }
  }

  offer(reason: string, label: string, accept: () => void): void {
    this.root.prepend(element('p', 'offer', reason, button('', accept, label)));
  }

  /** Scrolls to an offer or the first error, or else to the end. */
  settle(): void {
    const first = this.root.querySelector('.offer, .failed, .fault');
    const margin = 10;
    this.root.scrollTop += first ? first.getBoundingClientRect().top - this.root.getBoundingClientRect().top - margin : this.root.scrollHeight;
  }

  /** Makes each place in a text a link to it. */
  private linked(text: string): (Node | string)[] {
    const parts: (Node | string)[] = [];
    let done = 0;
    for (const { 0: whole, 1: file, 2: line, 3: column = '1', index } of [...text.matchAll(place)].slice(0, mostLinks)) {
      parts.push(text.slice(done, index), button('place', () => this.goTo({ file, line: Number(line), column: Number(column) }), whole));
      done = index + whole.length;
    }
    return [...parts, text.slice(done)];
  }
}
