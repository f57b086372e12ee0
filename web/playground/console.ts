import type { Position } from 'weft';
import type { Problem } from './protocol.js';

/** Strings among the children become text nodes, so nothing that a document says is read as HTML. */
function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** The pane that shows what a document prints, its errors and its tests. */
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

  test(name: string, passed: boolean): void {
    this.root.append(element('pre', passed ? 'passed' : 'failed', element('b', '', passed ? 'pass' : 'FAIL'), ` ${name}`));
  }

  problem({ severity, diagnostic, position }: Problem): void {
    const [first, ...excerpt] = diagnostic.trimEnd().split('\n');
    const heading = element('b', '', first);
    const place = position && `${position.file}:${position.line}:${position.column}`;
    if (place && first.startsWith(place)) {
      const link = element('button', '', place);
      link.onclick = () => this.goTo(position);
      heading.replaceChildren(link, first.slice(place.length));
    }
    this.root.append(element('div', severity === 'error' ? 'fault' : 'warning', element('pre', '', heading), element('pre', 'excerpt', excerpt.join('\n'))));
  }

  /** Scrolls to the first error, or else to the end. */
  settle(): void {
    const fault = this.root.querySelector('.failed, .fault');
    const margin = 10;
    this.root.scrollTop += fault ? fault.getBoundingClientRect().top - this.root.getBoundingClientRect().top - margin : this.root.scrollHeight;
  }
}
