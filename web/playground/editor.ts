import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, invertedEffects, isolateHistory } from '@codemirror/commands';
import { bracketMatching, indentUnit, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, lintKeymap, setDiagnostics } from '@codemirror/lint';
import { searchKeymap } from '@codemirror/search';
import { Compartment, EditorState, type Extension, StateEffect, StateField } from '@codemirror/state';
import { drawSelection, EditorView, highlightActiveLine, highlightSpecialChars, keymap, lineNumbers } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';
import type { Position } from 'weft';
import { highlighting, type LanguageName } from './languages.js';
import type { Problem } from './protocol.js';

// The language is part of the history, so that undoing the choice of an example brings back all that it replaced.
const setLanguage = StateEffect.define<LanguageName>();
const language = StateField.define<LanguageName>({
  create: () => 'stof',
  update: (current, change) => change.effects.findLast((effect) => effect.is(setLanguage))?.value ?? current,
});
const grammar = new Compartment();

/** A view of highlighted text. */
export class TextPane {
  protected readonly view: EditorView;

  constructor(parent: HTMLElement, label: string, text: string, initial: LanguageName, extensions: Extension = EditorState.readOnly.of(true)) {
    const shared = [
      language.init(() => initial),
      grammar.of(highlighting(initial)),
      EditorState.transactionExtender.of((change) => {
        const chosen = change.effects.findLast((effect) => effect.is(setLanguage));
        return chosen ? { effects: grammar.reconfigure(highlighting(chosen.value)) } : null;
      }),
      syntaxHighlighting(classHighlighter),
      highlightSpecialChars(),
      // Tab is left unbound, so that it moves on to the next control.
      keymap.of([...defaultKeymap, ...searchKeymap]),
      EditorView.contentAttributes.of({ 'aria-label': label }),
    ];
    this.view = new EditorView({ parent, doc: text, extensions: [extensions, shared] });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  get language(): LanguageName {
    return this.view.state.field(language);
  }

  show(text: string, as: LanguageName): void {
    const changes = text === this.text ? [] : { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, effects: as === this.language ? [] : setLanguage.of(as), annotations: isolateHistory.of('full') });
  }
}

/** The pane in which a document is written. */
export class Editor extends TextPane {
  constructor(parent: HTMLElement, text: string, initial: LanguageName, onChange: () => void) {
    super(parent, 'Document', text, initial, [
      lineNumbers(),
      lintGutter(),
      EditorView.lineWrapping,
      history(),
      invertedEffects.of((change) => (change.effects.some((effect) => effect.is(setLanguage)) ? [setLanguage.of(change.startState.field(language))] : [])),
      drawSelection(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
      indentUnit.of('    '),
      keymap.of([...closeBracketsKeymap, ...historyKeymap, ...lintKeymap]),
      EditorView.updateListener.of(({ docChanged, state, startState }) => {
        if (docChanged || state.field(language) !== startState.field(language)) onChange();
      }),
    ]);
  }

  /** Underlines the word at each problem's place. */
  mark(problems: Problem[]): void {
    const { state } = this.view;
    const diagnostics = problems.flatMap(({ position, message, severity }) => {
      if (!position) return [];
      const from = this.offset(position);
      const [word] = /^(?:[@$!#]*[\p{L}\d_]+|.?)/u.exec(state.sliceDoc(from, state.doc.lineAt(from).to))!;
      return [{ from, to: from + word.length, severity, message }];
    });
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  /** Scrolls to a place and puts the cursor there. */
  reveal(position: Position): void {
    this.view.dispatch({ selection: { anchor: this.offset(position) }, scrollIntoView: true });
  }

  focus(): void {
    this.view.focus();
  }

  /** A column counts code points, and an offset counts UTF-16 units. */
  private offset({ line, column }: Position): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    return from + [...text].slice(0, column - 1).join('').length;
  }
}
