import type { WeftError } from 'weft';
import { documentName, type Draft, inputName } from './draft.js';
import type { Problem, Report } from './protocol.js';

// A document can report far faster than a page can show it.
const mostMessages = 2000;
export const mostConsoleText = 200_000;

export const post = (report: Report) => postMessage(report);

/** Sends the page what one job has to say, as far as the page can take it. */
export class Reporter {
  errors = 0;
  messages = 0;
  private room = mostConsoleText;

  constructor(private readonly draft: Draft) {}

  print(text: string, style: 'output' | 'error' | 'note'): void {
    this.say({ type: 'text', text: text.slice(0, this.room), style }, text.length);
  }

  complain(error: WeftError): void {
    for (const problem of this.problemsOf(error)) {
      if (problem.severity === 'error') this.errors++;
      // However much was printed before it, the first error is shown.
      if (problem.severity === 'error' && this.errors === 1) post({ type: 'problem', problem });
      else this.say({ type: 'problem', problem }, problem.diagnostic.length);
    }
  }

  problemsOf(error: WeftError): Problem[] {
    // The first diagnostic ends with all the others.
    const others = error.more.reduce((length, { diagnostic }) => length + diagnostic.length, 0);
    const files = [documentName(this.draft), inputName(this.draft)];
    const place = [error, ...error.calls].find(({ position }) => position && files.includes(position.file));
    const problem: Problem = {
      severity: error.kind === 'warning' ? 'warning' : 'error',
      message: [error.reason, error.hint].filter(Boolean).join('\n').slice(0, mostConsoleText),
      diagnostic: error.diagnostic.slice(0, Math.min(error.diagnostic.length - others, mostConsoleText)),
      position: place?.position,
      end: place === error ? error.end : undefined,
    };
    return [problem, ...error.more.flatMap((other) => this.problemsOf(other))];
  }

  private say(report: Report, length: number): void {
    if (this.room <= 0) return;
    post(report);
    this.messages++;
    this.room = this.messages < mostMessages ? this.room - length : 0;
    if (this.room <= 0) post({ type: 'text', text: '\nThere is too much to show, and the rest is left out.\n', style: 'note' });
  }
}
