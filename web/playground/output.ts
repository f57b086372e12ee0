import type { Position } from 'weft';
import { Console } from './console.js';
import { byId } from './dom.js';
import { type Draft, type Format, hasInput, sameWork } from './draft.js';
import { Viewer } from './editor.js';
import type { Export, Problem } from './protocol.js';

/** The pane that shows the latest result, and explains its values. It holds every format, so a change of format runs nothing. */
export class Output {
  private readonly viewer: Viewer;
  private readonly notes: Console;
  private readonly reasons: Console;
  private result?: { draft: Draft; exports: Record<Format, Export> };

  constructor(goTo: (position: Position) => void, onPick: (offset: number) => void) {
    this.viewer = new Viewer(byId('output'), 'Output', onPick);
    this.notes = new Console(byId('output-notes'), goTo);
    this.reasons = new Console(byId('reasons'), goTo);
    const close = () => {
      this.hideExplanation();
      this.viewer.focus();
    };
    byId('close-explanation').onclick = close;
    byId('output-pane').onkeydown = ({ key }) => {
      if (key === 'Escape' && !byId('explanation').hidden) close();
    };
  }

  get text(): string {
    return this.viewer.text;
  }

  isOf(draft: Draft): boolean {
    return this.result !== undefined && sameWork(this.result.draft, draft);
  }

  problemsIn(format: Format): Problem[] {
    return this.result?.exports[format].problems ?? [];
  }

  /** Takes the result of a draft, which `show` then shows. */
  keep(draft: Draft, exports: Record<Format, Export>): void {
    const isQuery = draft.language === 'query';
    this.result = { draft, exports };
    byId('output-title').textContent = !isQuery && draft.call && hasInput(draft) ? `Result of ${draft.call}` : 'Output';
    byId('output-hint').hidden = isQuery;
  }

  show(format: Format): void {
    this.viewer.highlightAs(format);
    this.viewer.show(this.result?.exports[format].text ?? '');
    this.notes.clear();
    for (const problem of this.problemsIn(format)) this.notes.problem(problem);
  }

  /** Marks the result unless it is that of a draft. */
  markIfStale(draft: Draft): void {
    byId('stale').hidden = this.result === undefined || this.isOf(draft);
  }

  explain(subject: string, text: string): void {
    byId('explanation').hidden = false;
    byId('subject').textContent = subject;
    this.reasons.clear();
    this.reasons.explanation(text);
    byId('explanation').scrollIntoView({ block: 'nearest' });
  }

  hideExplanation(): void {
    byId('explanation').hidden = true;
  }
}
