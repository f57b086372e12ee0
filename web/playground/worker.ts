// Runs documents away from the page, which can therefore stop one at any time. The first message is the compiled engine.

import { explain, type FunctionInfo, init, load, type Options, query, type SourceFile, type WeftDocument, WeftError } from 'weft';
import { documentName, type Draft, editionCalled, type Format, formats, hasInput, inputName } from './draft.js';
import { pathAt } from './locate.js';
import type { Export, Job, Problem } from './protocol.js';
import { mostConsoleText, post, Reporter } from './reporter.js';

const mostOutputText = 2_000_000;

const count = (n: number, noun: string) => `${n} ${noun}${n === 1 ? '' : 's'}`;

/** A fault that the playground finds itself, and that has no place. */
class Misuse extends Error {}

class Run {
  private readonly draft: Draft;
  private readonly input: SourceFile;
  private readonly reporter: Reporter;
  private readonly documents: WeftDocument[] = [];
  /** Collects the warnings of an export, which belong to its format and not to the console. */
  private exporting?: Problem[];

  constructor(private readonly job: Job) {
    this.draft = job.draft;
    this.input = { name: inputName(job.draft), data: job.draft.input };
    this.reporter = new Reporter(job.draft);
  }

  async perform(): Promise<void> {
    const { job, reporter } = this;
    const started = performance.now();
    let summary = '';
    try {
      summary = await (job.action === 'explain' ? this.explain(job.output, job.format, job.offset) : this[job.action]());
    } catch (error) {
      await this.fail(error);
    } finally {
      for (const doc of this.documents) doc.free();
    }
    const took = Math.ceil(performance.now() - started).toLocaleString('en');
    post({ type: 'done', summary: summary ? `${summary} in ${took} ms` : count(reporter.errors, 'error'), failed: reporter.errors > 0 });
  }

  /** The function that the input is given to, or the empty string. */
  private get callee(): string {
    return hasInput(this.draft) ? this.draft.call : '';
  }

  private async evaluate(): Promise<string> {
    const result = this.draft.language === 'query' ? await this.query() : await this.load();
    const shown = this.draft.language !== 'query' && this.callee ? await this.call(result) : result;
    const exports = Object.fromEntries(formats.map((format) => [format, this.export(shown, format)])) as Record<Format, Export>;
    post({ type: 'output', exports });
    if (formats.some((format) => exports[format].text !== undefined)) return 'Evaluated';
    this.reporter.errors++;
    return '';
  }

  private async main(): Promise<string> {
    const doc = await this.load();
    if (doc.run() === 0 && this.reporter.messages === 0) this.reporter.print('The document has no #[main] function, and printed nothing.\n', 'note');
    return 'Ran';
  }

  private async test(): Promise<string> {
    const doc = await this.load();
    const results = doc.test('', {
      onStart: (name) => post({ type: 'testing', name }),
      onResult: ({ name, error }) => {
        post({ type: 'test', name, passed: !error });
        if (error) this.reporter.complain(error);
      },
    });
    const failed = results.filter(({ error }) => error).length;
    const summary = `${results.length - failed} passed, ${failed} failed`;
    const text = results.length > 0 ? `${summary}\n` : 'The document has no #[test] functions. Stof and Ase documents can have them.\n';
    post({ type: 'text', text, style: 'note' });
    return summary;
  }

  private async explain(output: string, format: Format, offset: number): Promise<string> {
    const subject = this.callee ? `${this.callee}(…)` : await pathAt(output, format, offset);
    if (!subject) return 'Found no value there';
    const answer = (text: string) => post({ type: 'explanation', subject, text: text.slice(0, mostConsoleText) });
    try {
      answer(this.callee ? await this.explainCall() : (await explain(this.draft.text, subject, this.options())).text);
    } catch (error) {
      if (!(error instanceof WeftError)) throw error;
      answer(error.diagnostic);
    }
    return `Explained ${subject}`;
  }

  private async explainCall(): Promise<string> {
    const doc = this.own(await load(this.draft.text, { ...this.options(), explanations: true }));
    return doc.explainCall(this.callee, ...(await this.argumentsFor(doc))).text;
  }

  /** How to load the document, with what it says dropped. */
  private options(): Options {
    const { language, edition, call } = this.draft;
    const { action } = this.job;
    return {
      name: documentName(this.draft),
      edition: language === 'stof' && edition !== 'detect' ? edition : undefined,
      valueFiles: hasInput(this.draft) && !call ? [this.input] : [],
      maps: true,
      tests: action === 'test',
      // What runs at each keystroke ends by itself. What was asked for runs until it is stopped.
      limits: action === 'main' || action === 'test' ? { steps: Infinity } : {},
    };
  }

  private listeners(): Options {
    const { reporter } = this;
    return {
      onPrint: (printed, stream) => reporter.print(printed, stream),
      onLog: (message, level) => reporter.print(`${level}: ${message}\n`, 'note'),
      onWarning: (warning) => (this.exporting ? this.exporting.push(...reporter.problemsOf(warning)) : reporter.complain(warning)),
    };
  }

  private async load(): Promise<WeftDocument> {
    const doc = this.own(await load(this.draft.text, { ...this.options(), ...this.listeners() }));
    this.describe(doc);
    return doc;
  }

  private describe(doc: WeftDocument): void {
    const functions = doc.functions().filter(({ params }) => params.length > 0);
    post({ type: 'loaded', edition: editionCalled(doc.edition()), functions: functions.map(({ path, params }) => ({ path, params: params.map(({ name }) => name) })) });
  }

  private async query(): Promise<WeftDocument> {
    const options = { ...this.listeners(), infer: true };
    const { text } = this.draft;
    return this.own(await (hasInput(this.draft) ? query(text, {}, { ...options, inputs: { it: this.input } }) : query(text, { it: null }, options)));
  }

  /** Returns a document whose data is the result of the call. */
  private async call(doc: WeftDocument): Promise<WeftDocument> {
    const args = await this.argumentsFor(doc);
    let result: unknown;
    try {
      result = doc.call(this.callee, ...args);
    } catch (error) {
      throw this.faultInInput(doc) ?? error;
    }
    return this.own(await query('it', { it: result }, this.listeners()));
  }

  /** An argument has no places. So a call that failed has its input checked as a file, against the parameter's type. */
  private faultInInput(doc: WeftDocument): WeftError | undefined {
    const params = this.parameters(doc);
    if (params.length !== 1 || this.draft.inputLanguage === 'csv') return undefined;
    try {
      doc.validate(params[0].type, this.input.data, { name: this.input.name });
    } catch (error) {
      if (error instanceof WeftError && error.position?.file === this.input.name) return error;
    }
    return undefined;
  }

  private parameters(doc: WeftDocument): FunctionInfo['params'] {
    return doc.functions().find(({ path }) => path === this.callee)?.params ?? [];
  }

  /** The input is the one argument of a function that has one parameter, and otherwise has an argument for each. */
  private async argumentsFor(doc: WeftDocument): Promise<unknown[]> {
    const data = (await this.readInput(this.input)).get();
    const names = this.parameters(doc).map(({ name }) => name);
    if (names.length <= 1) return [data];
    if (Array.isArray(data)) return data;
    // Optional parameters at the end may be left out.
    if (data instanceof Map && data.size <= names.length && names.slice(0, data.size).every((name) => data.has(name))) {
      return names.slice(0, data.size).map((name) => data.get(name));
    }
    throw new Misuse(`${this.callee} has the parameters ${names.join(', ')}. Make the input a list of their values, or an object with just those names.`);
  }

  private async readInput(file: SourceFile): Promise<WeftDocument> {
    return this.own(await query('it', {}, { inputs: { it: file }, infer: true, maps: true }));
  }

  private export(doc: WeftDocument, format: Format): Export {
    const problems: Problem[] = [];
    this.exporting = problems;
    try {
      const text = doc.export(format, { indent: true });
      const message = 'The output is too long, and only its start is shown.';
      if (text.length > mostOutputText) problems.push({ severity: 'warning', message, diagnostic: message });
      return { text: text.slice(0, mostOutputText), problems };
    } catch (error) {
      if (!(error instanceof WeftError)) throw error;
      return { problems: this.reporter.problemsOf(error) };
    }
  }

  private async fail(error: unknown): Promise<void> {
    if (error instanceof Misuse) {
      this.reporter.errors++;
      return this.reporter.print(`${error.message}\n`, 'error');
    }
    if (!(error instanceof WeftError)) throw error;
    this.reporter.complain(error);
    await this.offerWayOut(error);
  }

  /** Offers the choice that may have been meant, if an error comes of reading a text as the wrong thing. */
  private async offerWayOut({ kind, position }: WeftError): Promise<void> {
    const { language, inputLanguage, text, call } = this.draft;
    const syntaxIn = kind === 'syntax' ? position?.file : undefined;
    if (language === 'json' && syntaxIn === documentName(this.draft)) {
      post({ type: 'offer', reason: 'JSON holds only data. Stof is JSON with units, expressions and functions.', label: 'Switch to Stof', change: { language: 'stof', edition: 'strict' } });
    } else if (inputLanguage === 'json' && syntaxIn === this.input.name) {
      const looksLikeYAML = !/^\s*[[{]/.test(this.draft.input) && (await this.readInput({ ...this.input, language: 'yaml' }).catch(() => undefined));
      if (looksLikeYAML) post({ type: 'offer', reason: 'The input is not JSON, but it is YAML.', label: 'Read it as YAML', change: { inputLanguage: 'yaml' } });
    } else if (language !== 'query' && hasInput(this.draft) && !call) {
      // The input may be meant for a function, and the menu of those needs a document that loads.
      const plain = await load(text, { ...this.options(), valueFiles: [] }).catch(() => undefined);
      if (!plain) return;
      this.describe(this.own(plain));
      post({ type: 'text', text: 'The input is overriding fields. Its menu can give it to a function instead, and the language Query can filter it.\n', style: 'note' });
    }
  }

  private own(doc: WeftDocument): WeftDocument {
    this.documents.push(doc);
    return doc;
  }
}

addEventListener('message', ({ data }: MessageEvent<Job | WebAssembly.Module>) => {
  (data instanceof WebAssembly.Module ? init(data) : new Run(data).perform()).catch(reportError);
});
