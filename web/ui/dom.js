// Builds elements. Strings become text nodes, so nothing from a disk is ever parsed as markup.

/** @typedef {Node | string | number | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] false and null leave one out
 * @param {(Child | Child[])[]} children
 */
export function el(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value != null) node.setAttribute(name, value === true ? '' : `${value}`);
  }
  fill(node, ...children);
  return node;
}

/**
 * @param {Element} node
 * @param {(Child | Child[])[]} children
 */
export function fill(node, ...children) {
  const present = children.flat().filter((child) => child !== false && child != null);
  node.replaceChildren(...present.map((child) => (child instanceof Node ? child : `${child}`)));
}

/**
 * @param {string} href
 * @param {Child[]} children
 */
export function link(href, ...children) {
  return el('a', { href }, ...children);
}

/** @param {(Child | Child[])[]} children */
export function hint(...children) {
  return el('p', { class: 'hint' }, ...children);
}

/**
 * A hint about the keyboard, which a phone leaves out.
 * @param {string} text
 */
export function keyHint(text) {
  return el('p', { class: 'hint keys' }, text);
}

/** @param {(Child | Child[])[]} children */
export function row(...children) {
  return el('div', { class: 'row' }, ...children);
}

/**
 * @param {string} title
 * @param {(Child | Child[])[]} children
 */
export function panel(title, ...children) {
  const heading = el('h2', {}, title);
  return el('section', { class: 'panel', 'aria-label': title }, heading, ...children);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return control.matches('[type=checkbox]')
    ? el('label', { class: 'check' }, control, label)
    : el('label', { class: 'field' }, el('span', {}, label), control);
}

/**
 * @param {string} name
 * @param {[string | number, string][]} choices value and text
 * @param {string | number} [chosen]
 */
export function select(name, choices, chosen) {
  const options = choices.map(([value, text]) =>
    el('option', { value, selected: value === chosen }, text));
  return el('select', { name }, options);
}

/**
 * @param {string} label
 * @param {string[]} headings one that ends in `>` has its column set to the right
 * @param {Child[][]} rows
 */
export function table(label, headings, rows) {
  const align = headings.map((heading) => ({ class: heading.endsWith('>') && 'number' }));
  const head = headings.map((heading, i) =>
    el('th', { scope: 'col', ...align[i] }, heading.replace(/>$/, '')));
  const body = rows.map((cells) => el('tr', {}, cells.map((cell, i) => el('td', align[i], cell))));
  return el('div', { class: 'table' },
    el('table', { 'aria-label': label },
      el('thead', {}, el('tr', {}, head)), el('tbody', {}, body)));
}

/**
 * Makes a click anywhere in a row follow the row's first link.
 * @param {HTMLElement} list from `table`
 */
export function linkRows(list) {
  list.classList.add('linked');
  list.addEventListener('click', ({ target }) => {
    if (!(target instanceof Element) || target.closest('a, button')) return;
    if (getSelection()?.isCollapsed !== false) target.closest('tr')?.querySelector('a')?.click();
  });
  return list;
}

/**
 * Marks one row as current, and scrolls the table (never the page) to it.
 * @param {HTMLElement} list from `table`
 * @param {number | null} index
 */
export function markRow(list, index) {
  list.querySelectorAll('tbody tr').forEach((line, i) => {
    line.ariaCurrent = i === index ? 'true' : null;
    if (i !== index || !(line instanceof HTMLElement)) return;
    const margin = 2 * line.offsetHeight;
    const lowest = line.offsetTop + margin - list.clientHeight;
    list.scrollTop = Math.min(Math.max(list.scrollTop, lowest), line.offsetTop - margin);
  });
}

/** @param {[string, Child][]} pairs those without a value are left out */
export function facts(pairs) {
  const given = pairs.filter(([, value]) => value !== false && value != null);
  return el('dl', { class: 'facts' },
    given.map(([term, value]) => el('div', {}, el('dt', {}, term), el('dd', {}, value))));
}
