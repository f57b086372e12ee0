// Joins the page's parts. The form holds a draft; each change to it is saved and becomes a job for the worker, whose
// reports fill the output and the console.

import type { Position } from 'weft';
import { Console } from './console.js';
import { byId } from './dom.js';
import { type Draft, hasInput, sameWork } from './draft.js';
import { examples } from './examples.js';
import { Form } from './form.js';
import { fromFragment, toFragment } from './link.js';
import { Output } from './output.js';
import type { Job, Problem, Report, Task } from './protocol.js';
import { Runner } from './runner.js';
import { offerDrafts } from './shelf.js';
import { recall, rememberInTab, save } from './storage.js';

// In milliseconds.
const pauseInTyping = 250;
const noticeablyLong = 300;

const exampleMenu = byId<HTMLSelectElement>('example');
const stopButton = byId('stop');
const goTo = (position: Position) => form.goTo(position);

const form = new Form(recall() ?? examples[0].draft, { edited, chosen, replaced });
const output = new Output(goTo, explain);
const log = new Console(byId('console'), goTo);
const runner = new Runner(receive);

/** The draft as it was when it was last opened or saved. */
let kept = form.draft;
/** The job that was started last, and what it has found. */
let job: Job = { action: 'evaluate', draft: kept };
let problems: Problem[] = [];
let tests: { running?: string; passed: number; failed: number } = { passed: 0, failed: 0 };
/** What to start when it ends. */
let waiting: Task | undefined;
let typing: number | undefined;
let slow: number | undefined;

function setStatus(text: string, state: 'busy' | 'done' | 'failed'): void {
  byId('status').textContent = text;
  byId('status').dataset.state = state;
}

function exampleIndex(draft: Draft): number {
  return examples.findIndex((example) => sameWork(example.draft, draft));
}

/** Saves the draft, unless it is as it was opened, or is nothing that the user would miss. */
function keep(): void {
  const { draft } = form;
  rememberInTab(draft);
  if (sameWork(draft, kept)) return;
  const worthless = exampleIndex(draft) >= 0 || (draft.text.trim() === '' && !hasInput(draft));
  const saved = worthless || save(draft, kept);
  byId('unsaved').hidden = saved;
  if (saved) kept = draft;
}

function noteChange(): void {
  exampleMenu.selectedIndex = 1 + exampleIndex(form.draft);
  // The address would otherwise go on sharing the old draft.
  if (location.hash) history.replaceState(null, '', location.pathname + location.search);
}

function edited(): void {
  noteChange();
  output.hideExplanation();
  byId('status').dataset.state = 'busy';
  clearTimeout(typing);
  typing = window.setTimeout(() => ask({ action: 'evaluate' }), pauseInTyping);
}

function chosen(): void {
  noteChange();
  output.show(form.draft.format);
  if (!sameWork(form.draft, job.draft)) return ask({ action: 'evaluate' });
  keep();
  markProblems();
}

function replaced(): void {
  kept = form.draft;
  output.show(kept.format);
}

function explain(offset: number): void {
  const { draft } = form;
  if (!output.isOf(draft) || draft.language === 'query' || output.text === '') return;
  const task: Task = { action: 'explain', output: output.text, format: draft.format, offset };
  // A click must not end a run.
  if (runner.busy) waiting = task;
  else start(task);
}

/** Does what the user asks for, after bringing the output up to date. */
function ask(task: Task): void {
  clearTimeout(typing);
  keep();
  const upToDate = output.isOf(form.draft);
  if (!upToDate) output.hideExplanation();
  start(upToDate ? task : { action: 'evaluate' });
  if (job.action !== task.action) waiting = task;
}

function start(task: Task): void {
  job = { ...task, draft: form.draft };
  waiting = undefined;
  tests = { passed: 0, failed: 0 };
  if (task.action !== 'explain') {
    problems = [];
    log.clear();
  }
  byId('status').dataset.state = 'busy';
  clearTimeout(slow);
  slow = window.setTimeout(() => {
    stopButton.hidden = false;
    output.markIfStale(form.draft);
    showProgress();
  }, noticeablyLong);
  void runner.start(job);
}

function showProgress(): void {
  const running = tests.running ? `Running ${tests.running}…` : 'Running…';
  setStatus(runner.ready ? running : 'Starting the engine…', 'busy');
}

function finish(summary: string, failed: boolean): void {
  clearTimeout(slow);
  const hadFocus = document.activeElement === stopButton;
  stopButton.hidden = true;
  if (hadFocus) byId(job.action === 'test' ? 'test' : 'main').focus();
  output.markIfStale(form.draft);
  markProblems();
  if (job.action !== 'explain') log.settle();
  // On a phone the console may be below the screen.
  if (job.action === 'main' || job.action === 'test') byId('console-pane').scrollIntoView({ block: 'nearest' });
  setStatus(summary, failed ? 'failed' : 'done');
}

function markProblems(): void {
  const { draft } = form;
  if (sameWork(job.draft, draft)) form.mark([...problems, ...(output.isOf(draft) ? output.problemsIn(draft.format) : [])]);
}

function stop(): void {
  runner.stop();
  if (!tests.running) return finish('Stopped', true);
  log.test(tests.running, 'stopped');
  log.text(`${tests.passed} passed, ${tests.failed} failed, 1 stopped. Any later tests did not run.\n`, 'note');
  finish(`Stopped in ${tests.running}`, true);
}

function receive(report: Report): void {
  switch (report.type) {
    case 'loaded':
      return form.loaded(report.edition, report.functions);
    case 'output':
      output.keep(job.draft, report.exports);
      return output.show(form.draft.format);
    case 'explanation':
      if (output.isOf(form.draft)) output.explain(report.subject, report.text);
      return;
    case 'text':
      return log.text(report.text, report.style);
    case 'offer':
      return log.offer(report.reason, report.label, () => {
        form.choose(report.change);
        form.focus();
      });
    case 'testing':
      tests.running = report.name;
      if (!stopButton.hidden) showProgress();
      return;
    case 'test':
      return noteTest(report.name, report.passed ? 'passed' : 'failed');
    case 'problem':
      problems.push(report.problem);
      return log.problem(report.problem);
    case 'done':
      finish(report.summary, report.failed);
      if (waiting) start(waiting);
  }
}

function noteTest(name: string, outcome: 'passed' | 'failed'): void {
  tests.running = undefined;
  tests[outcome]++;
  log.test(name, outcome);
}

/** Opens a draft in place of the present one, which stays among the saved drafts if it was edited. */
function open(draft: Draft): void {
  keep();
  form.open(draft);
  ask({ action: 'evaluate' });
}

async function openLink(): Promise<void> {
  const fragment = location.hash;
  try {
    open(await fromFragment(fragment));
    history.replaceState(null, '', fragment);
  } catch (error) {
    runner.stop();
    log.text(`This link cannot be opened: ${(error as Error).message}.\n`, 'error');
    finish('The link cannot be opened', true);
  }
}

async function share(): Promise<void> {
  try {
    history.replaceState(null, '', await toFragment(form.draft));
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

exampleMenu.append(Object.assign(new Option('Examples…'), { disabled: true }), ...examples.map(({ title }) => new Option(title)));
exampleMenu.selectedIndex = 1 + exampleIndex(kept);
exampleMenu.onchange = () => open({ ...examples[exampleMenu.selectedIndex - 1].draft, format: form.draft.format });
offerDrafts(keep, open);
byId('main').onclick = () => ask({ action: 'main' });
byId('test').onclick = () => ask({ action: 'test' });
byId('share').onclick = share;
stopButton.onclick = stop;
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  event.stopPropagation();
  if (form.draft.language === 'query') ask({ action: 'evaluate' });
  else ask({ action: event.shiftKey ? 'test' : 'main' });
}, { capture: true });
addEventListener('hashchange', () => location.hash && openLink());
// A phone may end a hidden page without another event.
document.addEventListener('visibilitychange', keep);
addEventListener('pagehide', keep);

if (location.hash) void openLink();
else ask({ action: 'evaluate' });
