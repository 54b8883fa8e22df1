// The search page. It reads search.json, which conf.py writes.
import { FORMULA, WORD, rank, read } from './ranking.js';

const [BEFORE, AFTER] = [20, 36]; // the words shown on each side of the first match
const [status, list] = document.querySelector('#search-results').children;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** The part of a passage around its first match. A formula is never cut. */
function excerpt({ text, kind }, matches) {
  const pieces = text.split(FORMULA).flatMap((part, k) => (k % 2 ? part : part.split(WORD)));
  const isMatch = piece => !FORMULA.test(piece) && WORD.test(piece) && matches(piece);
  const first = pieces.findIndex(isMatch);
  const [start, end] = [Math.max(0, first - 2 * BEFORE), first + 2 * AFTER];
  const shown = pieces.slice(start, end).map(piece => {
    if (FORMULA.test(piece)) return element('span', { className: 'math' }, piece);
    return isMatch(piece) ? element('mark', {}, piece) : piece;
  });
  return element(kind === 'code' ? 'code' : 'span', {}, start ? '… ' : '', ...shown, end < pieces.length ? ' …' : '');
}

function item({ page, passage, matches }) {
  const name = passage.heading === page.title ? page.title : `${page.title} › ${passage.heading}`;
  return element('li', {}, element('a', { href: passage.link }, name), element('p', {}, excerpt(passage, matches)));
}

async function search(query) {
  status.textContent = 'Searching…';
  const reply = await fetch('search.json', { cache: 'no-cache' });
  const pages = Object.entries(await reply.json()).map(([name, html]) => read(name, html));
  const results = rank(pages, query);
  await MathJax.startup.promise;
  list.append(...results.map(item));
  await MathJax.typesetPromise([list]);
  status.textContent = results.length
    ? `Found on ${results.length} ${results.length > 1 ? 'pages' : 'page'}.`
    : 'No page has all of these words. Check the spelling, or try fewer words.';
}

const query = new URLSearchParams(location.search).get('q') ?? '';
const field = document.querySelector('.bd-search-container input');
field.value = query;
field.focus();
if (query.trim()) {
  search(query).catch(() => (status.textContent = 'The search could not be loaded. Check the network, and reload.'));
}
