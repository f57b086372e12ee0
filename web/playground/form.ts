import type { Position } from 'weft';
import { byId } from './dom.js';
import { documentName, type Draft, type Edition, editions, hasInput, inputLanguages, inputName, namedEdition } from './draft.js';
import { Editor } from './editor.js';
import { documentLanguages, languages } from './languages.js';
import type { Callable, Problem } from './protocol.js';

const documentHint = 'Write a document here, or paste JSON and add logic to it.';
const inputHint = 'Paste data here. It can override fields of the document, or be given to one of its functions. In the language Query it is `it`.';

/** What a draft has besides its two texts. */
type Choices = Omit<Draft, 'text' | 'input'>;

interface Listener {
  /** A text has changed. */
  edited(): void;
  /** A menu has changed. */
  chosen(): void;
  /** Another draft has taken the place of the last, by being opened or by an undo of that. */
  replaced(): void;
}

/** The editors and menus in which a draft is written. */
export class Form {
  private readonly source: Editor;
  private readonly input: Editor;
  private readonly languageMenu = byId<HTMLSelectElement>('language');
  private readonly editionMenu = byId<HTMLSelectElement>('edition');
  private readonly inputMenu = byId<HTMLSelectElement>('input-language');
  private readonly callMenu = byId<HTMLSelectElement>('call');
  private readonly formatButtons = [...byId('formats').querySelectorAll('input')];
  private readonly detectOption = new Option('', 'detect');
  private choices: Choices;
  /** What the latest load found. */
  private detected?: Edition;
  private functions: Callable[] = [];

  constructor(first: Draft, private readonly listener: Listener) {
    const edited = () => {
      this.showChoices();
      listener.edited();
    };
    this.choices = first;
    this.source = new Editor(byId('source'), 'Document', first.text, documentHint, edited);
    this.input = new Editor(byId('input'), 'Input', first.input, inputHint, edited);
    this.languageMenu.append(...documentLanguages.map((name) => new Option(languages[name].label, name)));
    this.editionMenu.append(...editions.map((name) => new Option(name)), this.detectOption);
    this.inputMenu.append(...inputLanguages.map((name) => new Option(languages[name].label, name)));

    this.languageMenu.onchange = () => this.choose({ language: this.languageMenu.value as Draft['language'] });
    this.editionMenu.onchange = () => this.chooseEdition(this.editionMenu.value as Draft['edition']);
    this.inputMenu.onchange = () => this.choose({ inputLanguage: this.inputMenu.value as Draft['inputLanguage'] });
    this.callMenu.onchange = () => this.choose({ call: this.callMenu.value });
    byId('formats').onchange = ({ target }) => this.choose({ format: (target as HTMLInputElement).value as Draft['format'] });
    byId('input-toggle').onclick = () => this.expandInput(Boolean(byId('input').hidden));

    this.expandInput(hasInput(first));
    this.showChoices();
  }

  get draft(): Draft {
    return { ...this.choices, text: this.source.text, input: this.input.text };
  }

  /** Replaces the whole draft, in one step that the document's editor can undo. */
  open(next: Draft): void {
    const previous = this.draft;
    this.source.show(next.text, { apply: () => this.adopt(next), revert: () => this.adopt(previous) });
    this.source.reveal({ line: 1, column: 1 });
  }

  choose(change: Partial<Choices>): void {
    this.choices = { ...this.choices, ...change };
    if (this.choices.language === 'query') this.expandInput(true);
    this.showChoices();
    this.listener.chosen();
  }

  /** Shows what loading the document has found. */
  loaded(edition: Edition | undefined, functions: Callable[]): void {
    this.detected = edition;
    this.functions = functions;
    this.showChoices();
  }

  mark(problems: Problem[]): void {
    this.source.mark(problems, documentName(this.draft));
    this.input.mark(problems, inputName(this.draft));
  }

  goTo(position: Position): void {
    const inInput = position.file === inputName(this.draft);
    if (inInput) this.expandInput(true);
    const editor = inInput ? this.input : this.source;
    editor.reveal(position);
    editor.focus();
  }

  focus(): void {
    this.source.focus();
  }

  private adopt(draft: Draft): void {
    this.choices = draft;
    this.detected = undefined;
    this.functions = [];
    this.input.show(draft.input);
    this.expandInput(hasInput(draft));
    this.listener.replaced();
  }

  /** A first line that names an edition wins over any option, so the menu rewrites it. */
  private chooseEdition(edition: Draft['edition']): void {
    const named = namedEdition(this.source.text);
    if (named) this.source.replace(named.from, named.to, edition);
    this.detected = undefined;
    this.choose(named ? {} : { edition });
  }

  private expandInput(expanded: boolean): void {
    byId('input').hidden = !expanded;
    byId('input-tools').hidden = !expanded;
    byId('input-toggle').ariaExpanded = String(expanded);
  }

  private showChoices(): void {
    const { text, language, edition, format, inputLanguage } = this.draft;
    this.source.highlightAs(language);
    this.input.highlightAs(inputLanguage);
    this.languageMenu.value = language;
    this.inputMenu.value = inputLanguage;
    for (const button of this.formatButtons) button.checked = button.value === format;

    const named = namedEdition(text);
    this.editionMenu.hidden = language !== 'stof';
    this.editionMenu.value = named?.edition ?? edition;
    this.detectOption.disabled = named !== undefined;
    this.detectOption.text = this.editionMenu.value === 'detect' && this.detected ? `detected: ${this.detected}` : 'detect';
    byId('runs').hidden = language === 'query';
    this.showCalls();
  }

  private showCalls(): void {
    const { language, call } = this.choices;
    const options = this.functions.map(({ path, params }) => new Option(`Call ${path}(${params.join(', ')})`, path));
    if (call && !this.functions.some(({ path }) => path === call)) options.push(new Option(`Call ${call}`, call));
    options.unshift(new Option('Override fields', ''));
    // Replacing the options would close the menu under the user's hand.
    if (options.map(({ text }) => text).join() !== [...this.callMenu.options].map(({ text }) => text).join()) this.callMenu.replaceChildren(...options);
    this.callMenu.value = call;
    this.callMenu.hidden = language === 'query';
    byId('input-note').hidden = language !== 'query';
  }
}
