export const byId = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;

/** Strings among the children become text nodes, so nothing that a document says is read as HTML. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

export function button(className: string, onclick: () => void, ...children: (Node | string)[]): HTMLElement {
  return Object.assign(element('button', className, ...children), { onclick });
}
