// The list of saved drafts, which opens from the page's header.

import { button, byId, element } from './dom.js';
import type { Draft } from './draft.js';
import { languages } from './languages.js';
import { forget, type Saved, savedDrafts } from './storage.js';

const longestTitle = 80;

export function offerDrafts(beforeListing: () => void, open: (draft: Draft) => void): void {
  const shelf = byId('shelf');
  const list = () => byId('drafts').replaceChildren(...savedDrafts().map(row));

  function row(saved: Saved): HTMLElement {
    const { draft, time } = saved;
    const when = new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
    const choose = () => {
      shelf.hidePopover();
      open(draft);
    };
    const remove = () => {
      forget(saved);
      list();
      shelf.focus();
    };
    const opener = button('open', choose, element('code', '', titleOf(draft)), element('small', '', `${languages[draft.language].label}, ${when}`));
    const remover = button('', remove, 'Delete');
    remover.ariaLabel = `Delete ${titleOf(draft)}`;
    return element('li', '', opener, remover);
  }

  shelf.addEventListener('beforetoggle', () => {
    beforeListing();
    list();
  });
}

/** The start of a draft, without its comments. */
function titleOf({ text, input }: Draft): string {
  const code = text.replace(/\/\*[^]*?(?:\*\/|$)/g, '').replace(/^[ \t]*(?:\/\/|# |``).*/gm, '');
  return (code.trim() || text.trim() || input.trim()).slice(0, 10 * longestTitle).replace(/\s+/g, ' ').slice(0, longestTitle);
}
