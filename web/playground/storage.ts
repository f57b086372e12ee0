// Keeps drafts in the browser. The tab's own storage has what the tab shows, for a reload. The storage that all tabs
// share has each draft that was edited, under a key of its own, so that tabs do not write over each other's.

import { checked, type Draft, sameWork } from './draft.js';

const tabKey = 'weft-draft';
const keyPrefix = 'weft-draft:';
const mostDrafts = 30;

export interface Saved {
  key: string;
  /** When it was last edited, in milliseconds since 1970. */
  time: number;
  draft: Draft;
}

/** Returns the saved drafts, the latest first. */
export function savedDrafts(): Saved[] {
  const keys = attempt(() => Object.keys(localStorage)) ?? [];
  return keys.filter((key) => key.startsWith(keyPrefix)).flatMap((key) => read(key) ?? []).sort((a, b) => b.time - a.time);
}

/** Saves a draft in place of its earlier form. It returns false if the browser has no room, or forbids it. */
export function save(draft: Draft, earlier: Draft): boolean {
  const others = savedDrafts();
  // If another tab has edited the earlier form meanwhile, it is not found, and both tabs' work is kept.
  const replaced = others.filter((saved) => sameWork(saved.draft, earlier) || sameWork(saved.draft, draft));
  const time = Date.now();
  const key = replaced[0]?.key ?? `${keyPrefix}${time}-${Math.random().toString(36).slice(2)}`;
  try {
    localStorage.setItem(key, JSON.stringify({ time, draft }));
  } catch {
    return false;
  }
  const oldest = others.filter((saved) => !replaced.includes(saved)).slice(mostDrafts - 1);
  for (const saved of [...replaced.slice(1), ...oldest]) forget(saved);
  return true;
}

export function forget({ key }: Saved): void {
  localStorage.removeItem(key);
}

export function rememberInTab(draft: Draft): void {
  attempt(() => sessionStorage.setItem(tabKey, JSON.stringify(draft)));
}

/** Returns what this tab showed before it was reloaded, or else the latest draft of any tab. */
export function recall(): Draft | undefined {
  return attempt(() => checked(JSON.parse(sessionStorage.getItem(tabKey)!))) ?? savedDrafts()[0]?.draft;
}

function read(key: string): Saved | undefined {
  return attempt(() => {
    const { time, draft } = JSON.parse(localStorage.getItem(key)!);
    return { key, time: Number(time), draft: checked(draft) };
  });
}

/** Storage may be full, forbidden or damaged, and the page works without it. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
