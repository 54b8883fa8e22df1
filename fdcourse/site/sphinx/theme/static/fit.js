// Fit formulae, figures, tables and code to a narrow screen and to paper. book.css does the layout.
const [BINARY, RELATION, OPEN, CLOSE] = [2, 3, 4, 5]; // TeX's classes of symbols, as MathJax numbers them
const PAPER = 620; // px: the width of the text on A4, which is narrower than US Letter
const SCROLLERS = 'div.math, pre, .text_html, .pst-scrollable-table-container';
const article = document.querySelector('.bd-article') ?? document.createElement('article');

/** The places where a formula may break, best first: after a wide space, before =, and before +. */
const BREAKS = [
  (_, last) => last.isGap,
  (atom, last) => atom.kind === RELATION && last.kind !== RELATION && !atom.depth,
  atom => atom.kind === BINARY && !atom.depth,
];

/** Nest the atoms in boxes that wrap. An inner box wraps only if it is wider than a whole line. */
function nest(atoms, [breaksAt, ...worse]) {
  const box = document.createElement('mjx-box');
  if (!breaksAt) {
    box.style.display = 'inline-block';
    box.append(...atoms.map(atom => atom.element));
    return box;
  }
  const runs = [];
  atoms.forEach((atom, k) => (!k || breaksAt(atom, atoms[k - 1]) ? runs.push([atom]) : runs.at(-1).push(atom)));
  if (runs.length === 1) return nest(atoms, worse);
  box.className = 'fd-pieces';
  box.append(...runs.map(run => nest(run, worse)));
  return box;
}

/** `node` is a formula, or a cell of aligned lines, in MathJax's tree. `parent` is its HTML. */
function allowBreaks(node, parent) {
  const nodes = node.childNodes[0].childNodes;
  const elements = [...parent.children].filter(element => element.localName !== 'mjx-tstrut');
  if (!nodes.length || nodes.length !== elements.length) return;
  if (nodes.length === 1 && nodes[0].kind === 'mstyle') return allowBreaks(nodes[0], elements[0]); // such as \small
  if (nodes.length === 1 && nodes[0].kind === 'mtable') {
    const cells = nodes[0].childNodes.flatMap(row => row.childNodes);
    const boxes = elements[0].querySelectorAll(':scope > mjx-table > mjx-itable > * > mjx-mtd');
    elements[0].style.minWidth = '';
    if (cells.length === boxes.length) cells.forEach((cell, k) => allowBreaks(cell, boxes[k]));
    return;
  }
  let depth = 0;
  const atoms = nodes.map((each, k) => {
    const kind = each.texClass;
    depth = Math.max(0, depth + (kind === OPEN) - (kind === CLOSE));
    const isGap = parseFloat(elements[k].querySelector(':scope > mjx-mspace:only-child')?.style.width) >= 1;
    return { element: elements[k], kind, depth, isGap };
  });
  parent.prepend(nest(atoms, BREAKS));
}

/** Open the folds of prose, and return a function that closes them again. */
function openFolds() {
  const closed = article.querySelectorAll('details:not([open], .hide)');
  closed.forEach(fold => (fold.open = true));
  return () => closed.forEach(fold => (fold.open = false));
}

async function fitFormulae() {
  if (!window.MathJax?.startup?.promise) return;
  await MathJax.startup.promise;
  const displayed = [];
  for (const item of MathJax.startup.document.getMathItemsWithin(article)) {
    const math = item.typesetRoot.querySelector('mjx-math');
    if (item.display || math.children.length > 12) allowBreaks(item.root, math);
    if (item.display) displayed.push(math);
  }
  // Each formula's narrowest width, in ems, from which book.css finds its size on any page.
  await document.fonts.ready;
  const close = openFolds();
  displayed.forEach(math => (math.style.width = 'min-content'));
  const ems = displayed.map(math => math.offsetWidth / parseFloat(getComputedStyle(math).fontSize));
  displayed.forEach((math, k) => {
    math.style.width = '';
    math.style.setProperty('--ems', ems[k] || 1);
  });
  close();
}

/** What scrolls says so, and can be reached and scrolled with the keyboard. */
function markScrolling(boxes) {
  // The cue alters the width of what it is in, so each box is measured without it.
  const marked = boxes.map(box => box.classList.contains('fd-scrolls'));
  boxes.forEach(box => box.classList.remove('fd-scrolls'));
  const sizes = boxes.map(box => [box.scrollWidth > box.clientWidth + 1, box.scrollHeight > box.clientHeight + 1]);
  boxes.forEach((box, k) => {
    const [wide, tall] = sizes[k];
    box.classList.toggle('fd-scrolls', wide);
    if (wide === marked[k]) return;
    Object.assign(box, { role: wide ? 'group' : null, ariaLabel: wide ? 'Scrolls sideways' : null });
    if (wide || tall) box.tabIndex = 0;
    else box.removeAttribute('tabindex');
  });
}

/** A figure that has shrunk to fit has a button that shows it at full size. */
function offerEnlarging(image) {
  const box = image.closest('.text_html');
  const button = Object.assign(document.createElement('button'), { className: 'fd-action fd-enlarge' });
  const update = () => {
    const enlarged = box.classList.contains('fd-enlarged');
    button.textContent = enlarged ? 'Fit the figure' : 'Enlarge the figure';
    button.hidden = !enlarged && image.clientWidth >= 0.6 * image.getAttribute('width');
    markScrolling([box]);
  };
  button.onclick = () => box.classList.toggle('fd-enlarged');
  box.after(button);
  new ResizeObserver(() => requestAnimationFrame(update)).observe(image);
}

const watcher = new ResizeObserver(changes => requestAnimationFrame(() => markScrolling(changes.map(({ target }) => target))));
const watchScrollers = () => article.querySelectorAll(SCROLLERS).forEach(box => watcher.observe(box));

addEventListener('beforeprint', () => {
  const [close, { dataset }] = [openFolds(), document.documentElement];
  const { theme } = dataset;
  dataset.theme = 'light';
  article.querySelectorAll('img').forEach(image => (image.loading = 'eager'));
  for (const table of article.querySelectorAll('table')) {
    const { width } = table.style;
    table.style.width = 'min-content';
    table.style.setProperty('--on-paper', Math.min(1, PAPER / table.offsetWidth));
    table.style.width = width;
  }
  const restore = () => {
    close();
    dataset.theme = theme;
  };
  addEventListener('afterprint', restore, { once: true });
});

// myst-nb and the theme give these controls names that differ from the words on them.
document.querySelectorAll('details.hide > summary, .search-button-field').forEach(node => node.removeAttribute('aria-label'));

// MathJax's script has run by this event.
addEventListener('DOMContentLoaded', async () => {
  article.querySelectorAll('.text_html img.fdlib-figure').forEach(offerEnlarging);
  await fitFormulae();
  watchScrollers();
  new MutationObserver(watchScrollers).observe(article, { childList: true, subtree: true });
  requestAnimationFrame(() => requestAnimationFrame(() => article.classList.add('fd-fitted')));
});
