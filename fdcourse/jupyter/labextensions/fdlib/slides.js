// jupyterlab-slideshow turns the pages. This gives each slide a heading and a size of text, marks
// the code that stays out of sight, and keeps the show off the notes. slides.css does the rest.
import { isControls, outputs } from './cells.js';

const kind = cell => cell.model.getMetadata('slideshow')?.slide_type;
const isShown = cell => !['notes', 'skip'].includes(kind(cell));
const startsSlide = cell => ['slide', 'subslide'].includes(kind(cell));
const markdown = cell => (cell.model.type === 'markdown' ? cell.model.sharedModel.getSource() : '');

/** The heading to put over the slide that ends with these cells, or '' if it brings its own. */
function headingOf(cells) {
  const first = Math.max(cells.findLastIndex(startsSlide), 0);
  if (/^\s*#+ /.test(markdown(cells[first]))) return '';
  const above = cells.slice(0, first).map(markdown).join('\n').replace(/^```[^]*?^```/gm, '');
  return cells[first].model.getMetadata('heading') ?? above.match(/(?<=^#+ ).+/gm)?.at(-1) ?? '';
}

/** With no picture to take the room, grow the prose and then what is printed, by slides.css's sizes. */
function fitText(panel) {
  const shown = selector => [...panel.node.querySelectorAll(`.jp-deck-mod-onscreen ${selector}`)];
  const blocks = shown(':is(.jp-RenderedHTMLCommon, .jp-OutputArea-output)');
  const page = panel.content.outerNode;
  const { dataset } = panel.node;
  const fits = (part, size) => {
    dataset[part] = size;
    return blocks.every(node => node.scrollWidth <= node.clientWidth) && page.scrollHeight <= page.clientHeight;
  };
  const sizes = shown('img').length ? [] : ['large', 'medium'];
  delete dataset.fdPrint;
  for (const part of shown('.jp-RenderedText').length ? ['fdText', 'fdPrint'] : ['fdText']) {
    if (!sizes.some(size => fits(part, size))) delete dataset[part];
  }
}

export function dress(panel) {
  const notebook = panel.content;
  const banner = notebook.rendermime.createRenderer('text/markdown');
  banner.addClass('fd-heading');
  let heading = '';
  let previous = null;
  // A new slide, a heading, a typeset formula and a new output all change the size of something.
  const sizes = new ResizeObserver(() => requestAnimationFrame(() => panel.isDisposed || fitText(panel)));

  async function setHeading(text) {
    if (text === heading) return;
    heading = text;
    if (!text) return banner.node.remove();
    await banner.renderModel(notebook.rendermime.createModel({ data: { 'text/markdown': `## ${text}` } }));
    if (text !== heading) return;
    panel.node.append(banner.node);
    notebook.rendermime.latexTypesetter?.typeset(banner.node);
  }

  function update() {
    const cells = notebook.widgets;
    const at = notebook.activeCellIndex;
    if (panel.isDisposed || at < 0 || !panel.hasClass('jp-Deck')) {
      // The show is over: once the page is laid out again, go to the cell that was on the screen.
      if (previous !== null) setTimeout(() => notebook.scrollToItem(at, 'start').catch(() => {}), 200);
      previous = null;
      sizes.disconnect();
      return setHeading('');
    }
    if (!isShown(cells[at])) {
      // A note would show as a blank screen. Shift + Enter goes on past it; all else goes back.
      const next = previous === at - 1 ? cells.findIndex((cell, i) => i > at && isShown(cell)) : -1;
      const target = next >= 0 ? next : cells.slice(0, at).findLastIndex(isShown);
      if (target >= 0) notebook.activeCellIndex = target;
      return;
    }
    previous = at;
    sizes.observe(notebook.outerNode);
    for (const cell of cells) {
      sizes.observe(cell.node);
      const tagged = cell.model.getMetadata('tags')?.includes('hide-input');
      cell.toggleClass('fd-no-code', tagged || outputs(cell).some(isControls));
    }
    setHeading(headingOf(cells.slice(0, at + 1))).then(() => fitText(panel));
  }

  notebook.activeCellChanged.connect(() => queueMicrotask(update));
  new MutationObserver(update).observe(panel.node, { attributeFilter: ['class'] });
  panel.disposed.connect(() => banner.dispose());
}
