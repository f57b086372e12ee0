// Runs documents away from the page, which can therefore stop one at any time. The first message is the compiled engine.

import { init, load, type WeftDocument, WeftError } from 'weft';
import type { Job, Report } from './protocol.js';

// A document can report far faster than a page can show it.
const mostMessages = 2000;
const mostConsoleText = 200_000;
const mostOutputText = 2_000_000;

const post = (report: Report) => postMessage(report);
const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? '' : 's'}`;

class Run {
  private readonly name: string;
  private errors = 0;
  private messages = 0;
  private room = mostConsoleText;

  constructor(private readonly job: Job) {
    this.name = `document.${job.language}`;
  }

  async perform(): Promise<void> {
    const { text, action } = this.job;
    const started = performance.now();
    let doc: WeftDocument | undefined;
    let summary = '';
    try {
      doc = await load(text, {
        name: this.name,
        tests: action === 'test',
        // What runs at each keystroke ends by itself. What was asked for runs until it is stopped.
        limits: action === 'evaluate' ? {} : { steps: Infinity },
        onPrint: (printed, stream) => this.print(printed, stream),
        onLog: (message, level) => this.print(`${level}: ${message}\n`, 'note'),
        onWarning: (warning) => this.complain(warning),
      });
      summary = action === 'test' ? this.test(doc) : action === 'main' ? this.main(doc) : this.export(doc);
    } catch (error) {
      if (!(error instanceof WeftError)) throw error;
      this.complain(error);
    } finally {
      doc?.free();
    }
    const took = Math.ceil(performance.now() - started).toLocaleString('en');
    post({ type: 'done', summary: summary ? `${summary} in ${took} ms` : count(this.errors, 'error'), failed: this.errors > 0 });
  }

  private export(doc: WeftDocument): string {
    const text = doc.export(this.job.format, { indent: true });
    if (text.length > mostOutputText) this.print('The output is too long, and only its start is shown.\n', 'note');
    post({ type: 'output', text: text.slice(0, mostOutputText) });
    return 'Evaluated';
  }

  private main(doc: WeftDocument): string {
    if (doc.run() === 0 && this.messages === 0) this.print('The document has no #[main] function, and printed nothing.\n', 'note');
    return 'Ran';
  }

  private test(doc: WeftDocument): string {
    const results = doc.test();
    for (const { name, error } of results) {
      this.say({ type: 'test', name, passed: !error }, name.length);
      if (error) this.complain(error);
    }
    const failed = results.filter(({ error }) => error).length;
    const summary = `${results.length - failed} passed, ${failed} failed`;
    this.print(results.length > 0 ? `${summary}\n` : 'The document has no #[test] functions. Stof and Ase documents can have them.\n', 'note');
    return summary;
  }

  private complain(error: WeftError): void {
    const severity = error.kind === 'warning' ? 'warning' : 'error';
    // The first diagnostic ends with all the others.
    const others = error.more.reduce((length, { diagnostic }) => length + diagnostic.length, 0);
    const diagnostic = error.diagnostic.slice(0, Math.min(error.diagnostic.length - others, mostConsoleText));
    const position = [error, ...error.calls].find((place) => place.position?.file === this.name)?.position;
    const message = [error.reason, error.hint].filter(Boolean).join('\n').slice(0, mostConsoleText);
    const report: Report = { type: 'problem', problem: { severity, message, diagnostic, position } };
    // However much was printed before it, the first error is shown.
    if (severity === 'error' && this.errors++ === 0) post(report);
    else this.say(report, diagnostic.length);
    for (const other of error.more) this.complain(other);
  }

  private print(text: string, style: 'output' | 'error' | 'note'): void {
    this.say({ type: 'text', text: text.slice(0, this.room), style }, text.length);
  }

  private say(report: Report, length: number): void {
    if (this.room <= 0) return;
    post(report);
    this.room = ++this.messages < mostMessages ? this.room - length : 0;
    if (this.room <= 0) post({ type: 'text', text: '\nThere is too much to show, and the rest is left out.\n', style: 'note' });
  }
}

addEventListener('message', ({ data }: MessageEvent<Job | WebAssembly.Module>) => {
  (data instanceof WebAssembly.Module ? init(data) : new Run(data).perform()).catch(reportError);
});
