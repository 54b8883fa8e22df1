// Small tools for the other scripts. Strings always enter the page as text, never as HTML.

/** The site's front folder. These scripts are two folders below it. */
export const root = new URL('../../', import.meta.url);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const button = (words, onclick, properties = {}) =>
  element('button', { type: 'button', className: 'fd-action', onclick, ...properties }, words);

/** Change an element's text only if it differs, so that a screen reader does not repeat it. */
export function say(node, words) {
  if (node.textContent !== words) node.textContent = words;
}

/** The heading of the section in which a node stands. */
export function headingOf(node) {
  const heading = node.closest('section')?.querySelector('h1, h2, h3, h4, h5, h6');
  const words = [...(heading?.childNodes ?? [])].filter(part => !part.matches?.('.headerlink, .fd-solved'));
  return words.map(part => part.textContent).join('').trim();
}
