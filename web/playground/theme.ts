// The page runs this before it is drawn, so that it never flashes in the other theme.

import { byId } from './dom.js';
import { attempt } from './storage.js';

const storageKey = 'weft-theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const { dataset } = document.documentElement;
const isDark = () => (dataset.theme ? dataset.theme === 'dark' : system.matches);

const chosen = attempt(() => localStorage.getItem(storageKey));
if (chosen) dataset.theme = chosen;

addEventListener('DOMContentLoaded', () => {
  const announce = () => byId('theme').setAttribute('aria-pressed', String(isDark()));
  byId('theme').onclick = () => {
    const theme = isDark() ? 'light' : 'dark';
    dataset.theme = theme;
    attempt(() => localStorage.setItem(storageKey, theme));
    announce();
  };
  system.onchange = announce;
  announce();
});
