import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, invertedEffects, isolateHistory } from '@codemirror/commands';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, lintKeymap, setDiagnostics } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, StateEffect } from '@codemirror/state';
import { drawSelection, EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { Position } from 'weft';
import { type LanguageName, support } from './languages.js';
import type { Problem } from './protocol.js';

/** A change outside the editor that belongs to a change of its text, and is undone and redone with it. */
export interface Companion {
  apply(): void;
  revert(): void;
}

const accompany = StateEffect.define<Companion>();
const grammar = new Compartment();

/** A view of highlighted text. */
class TextPane {
  protected readonly view: EditorView;
  private language?: LanguageName;

  constructor(parent: HTMLElement, label: string, text: string, extensions: Extension) {
    const shared = [
      grammar.of([]),
      syntaxHighlighting(classHighlighter),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      // Tab is left unbound, so that it moves on to the next control.
      keymap.of([...defaultKeymap, ...searchKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': label }),
    ];
    this.view = new EditorView({ parent, doc: text, extensions: [extensions, shared] });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  show(text: string, companion?: Companion): void {
    const changes = text === this.text ? [] : { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, effects: companion ? accompany.of(companion) : [], annotations: isolateHistory.of('full') });
  }

  highlightAs(language: LanguageName): void {
    if (language === this.language) return;
    this.language = language;
    this.view.dispatch({ effects: grammar.reconfigure(support(language)) });
  }

  focus(): void {
    this.view.focus();
  }
}

/** A text that cannot be edited, in which a click or Enter picks a place. */
export class Viewer extends TextPane {
  constructor(parent: HTMLElement, label: string, onPick: (offset: number) => void) {
    const pick = ({ state }: EditorView) => {
      // A drag selects text to copy.
      if (state.selection.main.empty) onPick(state.selection.main.head);
      return true;
    };
    super(parent, label, '', [
      EditorState.readOnly.of(true),
      // A tap must not bring up a phone's keyboard.
      EditorView.contentAttributes.of({ inputmode: 'none' }),
      highlightActiveLine(),
      keymap.of([{ key: 'Enter', run: pick }]),
      EditorView.domEventHandlers({ click: (_, view) => void pick(view) }),
    ]);
  }
}

/** A pane in which a document or its input is written. */
export class Editor extends TextPane {
  constructor(parent: HTMLElement, label: string, text: string, hint: string, onChange: () => void) {
    super(parent, label, text, [
      lineNumbers(),
      lintGutter(),
      placeholder(hint),
      history(),
      invertedEffects.of(({ effects }) => effects.filter((effect) => effect.is(accompany)).map(({ value }) => accompany.of({ apply: value.revert, revert: value.apply }))),
      drawSelection(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
      indentOnInput(),
      keymap.of([...closeBracketsKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.updateListener.of(({ docChanged, transactions }) => {
        const companions = transactions.flatMap(({ effects }) => effects).filter((effect) => effect.is(accompany));
        for (const { value } of companions) value.apply();
        if (docChanged || companions.length > 0) onChange();
      }),
    ]);
  }

  replace(from: number, to: number, insert: string): void {
    this.view.dispatch({ changes: { from, to, insert }, annotations: isolateHistory.of('full') });
  }

  /** Underlines each problem that lies in a file, as far as the end of its first line. */
  mark(problems: Problem[], file: string): void {
    const { state } = this.view;
    const diagnostics = problems.flatMap(({ position, end, message, severity }) => {
      if (position?.file !== file) return [];
      const from = this.offset(position);
      const to = Math.min(Math.max(end ? this.offset(end) : 0, from + 1), state.doc.lineAt(from).to);
      return [{ from, to, severity, message }];
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  /** Scrolls to a place and puts the cursor there. */
  reveal(position: Omit<Position, 'file'>): void {
    this.view.dispatch({ selection: { anchor: this.offset(position) }, scrollIntoView: true });
  }

  /** A column counts code points, and an offset counts UTF-16 units. */
  private offset({ line, column }: Omit<Position, 'file'>): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.max(1, Math.min(line, doc.lines)));
    return from + [...text].slice(0, column - 1).join('').length;
  }
}
