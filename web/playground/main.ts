// Joins the page's controls to the editor and the worker.

import { Console } from './console.js';
import { fromFragment, recall, remember, toFragment } from './draft.js';
import { Editor, TextPane } from './editor.js';
import { examples } from './examples.js';
import { type LanguageName, languages } from './languages.js';
import type { Draft, Format, Job, Problem, Report } from './protocol.js';
import { Runner } from './runner.js';

// In milliseconds.
const pauseInTyping = 250;
const noticeablyLong = 300;

const byId = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;
const exampleMenu = byId<HTMLSelectElement>('example');
const languageMenu = byId<HTMLSelectElement>('language');
const formatButtons = [...byId('formats').querySelectorAll('input')];
const stopButton = byId('stop');
const staleLabel = byId('stale');

const first: Draft = recall() ?? { ...examples[0], format: 'json' };
const editor = new Editor(byId('source'), first.text, first.language, changed);
const output = new TextPane(byId('output'), 'Output', '', first.format);
const log = new Console(byId('console'), (position) => {
  editor.reveal(position);
  editor.focus();
});
const runner = new Runner(receive);

/** The job that was started last, and what it has found. */
let job: Job;
let problems: Problem[] = [];
/** What to start when it ends. */
let waiting: Job['action'] | undefined;
/** Whether the output pane shows the present text in the present format. */
let fresh = false;
let typing: number | undefined;
let slow: number | undefined;

function draft(): Draft {
  return { text: editor.text, language: editor.language, format: formatButtons.find((button) => button.checked)!.value as Format };
}

function setStatus(text: string, state: 'busy' | 'done' | 'failed'): void {
  Object.assign(byId('status'), { textContent: text }).dataset.state = state;
}

function showChoices(format = draft().format): void {
  const { text, language } = editor;
  languageMenu.value = language;
  exampleMenu.selectedIndex = 1 + examples.findIndex((example) => example.text === text && example.language === language);
  for (const button of formatButtons) button.checked = button.value === format;
}

function changed(): void {
  fresh = false;
  showChoices();
  // The address would otherwise go on sharing the old text.
  if (location.hash) history.replaceState(null, '', location.pathname + location.search);
  clearTimeout(typing);
  typing = window.setTimeout(() => ask('evaluate'), pauseInTyping);
}

/** Does what the user asks for, after bringing the output up to date. */
function ask(action: Job['action']): void {
  clearTimeout(typing);
  remember(draft());
  start(fresh ? action : 'evaluate');
  if (job.action !== action) waiting = action;
}

function start(action: Job['action']): void {
  job = { ...draft(), action };
  problems = [];
  waiting = undefined;
  log.clear();
  byId('status').dataset.state = 'busy';
  clearTimeout(slow);
  slow = window.setTimeout(() => {
    stopButton.hidden = false;
    staleLabel.hidden = fresh || output.text === '';
    setStatus(runner.ready ? 'Running…' : 'Starting the engine…', 'busy');
  }, noticeablyLong);
  void runner.start(job);
}

function finish(summary: string, failed: boolean): void {
  clearTimeout(slow);
  const hadFocus = document.activeElement === stopButton;
  stopButton.hidden = true;
  if (hadFocus) byId(job.action === 'test' ? 'test' : 'main').focus();
  staleLabel.hidden = fresh || output.text === '';
  if (job.text === editor.text) editor.mark(problems);
  log.settle();
  setStatus(summary, failed ? 'failed' : 'done');
}

function receive(report: Report): void {
  switch (report.type) {
    case 'output':
      fresh = job.text === editor.text && job.language === editor.language;
      return output.show(report.text, job.format);
    case 'text':
      return log.text(report.text, report.style);
    case 'test':
      return log.test(report.name, report.passed);
    case 'problem':
      problems.push(report.problem);
      return log.problem(report.problem);
    case 'done':
      return waiting ? start(waiting) : finish(report.summary, report.failed);
  }
}

function open({ text, language, format }: Draft): void {
  editor.show(text, language);
  editor.reveal({ file: '', line: 1, column: 1 });
  showChoices(format);
  fresh = false;
  ask('evaluate');
}

async function openLink(): Promise<void> {
  const fragment = location.hash;
  try {
    open(await fromFragment(fragment));
    history.replaceState(null, '', fragment);
  } catch (error) {
    runner.stop();
    job = { ...draft(), action: 'evaluate' };
    log.text(`This link cannot be opened: ${(error as Error).message}.\n`, 'error');
    finish('The link cannot be opened', true);
  }
}

async function share(): Promise<void> {
  try {
    history.replaceState(null, '', await toFragment(draft()));
  } catch (error) {
    return setStatus(`Cannot share: ${(error as Error).message}`, 'failed');
  }
  const copied = await navigator.clipboard?.writeText(location.href).then(() => true, () => false);
  setStatus(copied ? 'The link is copied, and is in the address bar' : 'The link is in the address bar', 'done');
  if (copied) {
    byId('share').textContent = 'Copied';
    setTimeout(() => (byId('share').textContent = 'Share'), 1500);
  }
}

function offerThemes(): void {
  const system = matchMedia('(prefers-color-scheme: dark)');
  const { dataset } = document.documentElement;
  const isDark = () => (dataset.theme ? dataset.theme === 'dark' : system.matches);
  const announce = () => byId('theme').setAttribute('aria-pressed', String(isDark()));
  byId('theme').onclick = () => {
    dataset.theme = isDark() ? 'light' : 'dark';
    announce();
  };
  system.onchange = announce;
  announce();
}

exampleMenu.append(Object.assign(new Option('Examples…'), { disabled: true }), ...examples.map(({ title }) => new Option(title)));
languageMenu.append(...Object.entries(languages).map(([name, { label }]) => new Option(label, name)));
exampleMenu.onchange = () => open({ ...draft(), ...examples[exampleMenu.selectedIndex - 1] });
languageMenu.onchange = () => editor.show(editor.text, languageMenu.value as LanguageName);
byId('formats').onchange = () => {
  changed();
  ask('evaluate');
};
byId('main').onclick = () => ask('main');
byId('test').onclick = () => ask('test');
byId('share').onclick = share;
stopButton.onclick = () => {
  runner.stop();
  finish('Stopped', true);
};
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  event.stopPropagation();
  ask(event.shiftKey ? 'test' : 'main');
}, { capture: true });
addEventListener('hashchange', () => location.hash && openLink());
addEventListener('pagehide', () => remember(draft()));

offerThemes();
showChoices(first.format);
if (location.hash) void openLink();
else ask('evaluate');
