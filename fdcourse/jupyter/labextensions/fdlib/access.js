// What a screen reader needs, and ipywidgets and JupyterLab leave out: names and values for controls,
// the alt text of a figure that has been drawn again, and announcements of verdicts and replies.
const PAUSE = 500; // ms without a new picture before its verdict is read, so that a drag gives only one
const REPLY = /^[✔○✘] /;

/** Each write is a mutation that calls us again, so write only what differs. */
function set(node, attribute, value) {
  if (node && value && node.getAttribute(attribute) !== value) node.setAttribute(attribute, value);
}

const words = (node, selector) => node?.querySelector(selector)?.textContent.trim() ?? '';

function nameControls(notebook) {
  for (const slider of notebook.node.querySelectorAll('.widget-slider')) {
    for (const handle of slider.querySelectorAll('[role="slider"]')) {
      set(handle, 'aria-label', words(slider, '.widget-label'));
      set(handle, 'aria-valuetext', words(slider, '.widget-readout')); // ipywidgets gives the stop's index
    }
  }
  for (const player of notebook.node.querySelectorAll('.widget-play')) {
    const label = words(player.parentNode, '.widget-slider .widget-label');
    const verbs = [player.querySelector('.fa-pause') ? 'Pause' : 'Play', 'Rewind', 'Repeat'];
    verbs.forEach((verb, i) => set(player.children[i], 'aria-label', `${verb} ${label}`.trim()));
  }
  for (const toggle of notebook.node.querySelectorAll('button.widget-toggle-button')) {
    set(toggle, 'aria-pressed', String(toggle.classList.contains('mod-active')));
  }
}

function describeFigures(notebook) {
  for (const cell of notebook.widgets) {
    const alt = cell.model?.getMetadata('alt');
    if (!alt) continue;
    for (const image of cell.node.querySelectorAll('img.fdlib-figure, .jp-RenderedImage img')) set(image, 'alt', alt);
  }
}

/** The checker's reply or the explorer's verdict in an output, or '' if it is neither. */
function newsIn({ data }) {
  const [plain, html] = [String(data['text/plain']), String(data['text/html'])];
  if (REPLY.test(plain)) return plain.replace(REPLY, '').replaceAll('`', '');
  if (!html.includes('class="fdlib-picture')) return '';
  const heading = new DOMParser().parseFromString(html.split('<img')[0], 'text/html');
  // A heading with a formula is drawn in the image. The plain text has it in words.
  return heading.querySelector('.fdlib-verdict')?.textContent.replace(/^[✔▲✘] /, '') ?? plain;
}

/** A live region must be on the page before its text arrives, and outputs are made anew each time. */
const region = Object.assign(document.createElement('div'), { className: 'fd-announcer', role: 'status' });
document.body.append(region);

function announceNews(panel) {
  const waiting = new Map(); // the latest output at each place
  let timer;
  function announce() {
    const news = [...waiting.values()].map(newsIn).filter(Boolean);
    waiting.clear();
    if (news.length) region.replaceChildren(...news.map(textContent => Object.assign(document.createElement('p'), { textContent })));
  }
  const listen = cell =>
    cell.outputs?.changed.connect((outputs, { type, newIndex }) => {
      // Run lesson would read out the whole lesson.
      if (!['add', 'set'].includes(type) || panel.hasClass('fd-running')) return;
      waiting.set(`${cell.id} ${newIndex}`, { data: outputs.get(newIndex)?.data ?? {} });
      clearTimeout(timer);
      timer = setTimeout(announce, PAUSE);
    });
  [...panel.model.cells].forEach(listen);
  panel.model.cells.changed.connect((_, { newValues }) => newValues.forEach(listen));
}

export function assist(panel) {
  const notebook = panel.content;
  const refresh = () => panel.isDisposed || (nameControls(notebook), describeFigures(notebook));
  new MutationObserver(refresh).observe(notebook.node, { childList: true, subtree: true, attributeFilter: ['aria-valuetext', 'class'] });
  refresh();
  announceNews(panel);
}
