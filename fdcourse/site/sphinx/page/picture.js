// An explorer's picture and its words. A frame is what `frame_of` in fdcourse/page/requests.py gives.
import { element, root, say } from './dom.js';

const stored = new Map();
const phone = matchMedia('(max-width: 600px)'); // as in explorer.css

function load(src) {
  return new Promise((resolve, reject) => {
    const image = element('img', { src, onload: () => resolve(image) });
    image.onerror = () => reject(new Error('This picture could not be fetched. Check the network, and move again.'));
  });
}

/** The image of a frame that the build has drawn. */
export function loadStored({ file }) {
  if (!stored.has(file)) {
    stored.set(file, load(new URL(`frames/${file}`, root)));
    stored.get(file).catch(() => stored.delete(file));
  }
  return stored.get(file);
}

export class Picture {
  #panes = [];

  constructor(node) {
    const part = selector => node.querySelector(selector);
    [this.node, this.image, this.panes] = ['.fd-picture', '.fd-picture > img', '.fd-panes'].map(part);
    [this.title, this.verdict] = ['.fd-title', '.fd-verdict'].map(part);
    phone.addEventListener('change', () => this.#cut());
  }

  static blank() {
    const image = element('img', { className: 'dark-light', alt: '', width: 900, height: 354 });
    return [
      element('p', { className: 'fd-title' }),
      element('p', { className: 'fd-verdict', ariaLive: 'polite' }),
      element('div', { className: 'fd-picture' }, image, element('div', { className: 'fd-panes', ariaHidden: 'true' })),
    ];
  }

  /** The words change with the picture, never before it. */
  async show(frame) {
    // A blob's address would be slower, as it is fetched from another of the browser's processes.
    const made = () => load(`data:image/svg+xml,${encodeURIComponent(frame.svg.toWellFormed())}`);
    const { src } = await (frame.file ? loadStored(frame) : made());
    Object.assign(this.image, { src, alt: frame.alt, loading: 'eager' });
    this.#panes = frame.panes;
    this.#cut();
    say(this.title, frame.title);
    this.judge(frame.verdict, frame.tone);
  }

  judge(verdict, tone) {
    say(this.verdict, verdict);
    this.verdict.dataset.tone = tone;
  }

  /** A phone shows the panels one below another, each cut from the same picture. */
  #cut() {
    const [panes, src] = [phone.matches ? this.#panes : [], this.image.src];
    while (this.panes.children.length > panes.length) this.panes.lastChild.remove();
    panes.forEach(([left, right], i) => {
      const pane = this.panes.children[i] ?? this.panes.appendChild(element('div', {}, new Image()));
      pane.style.cssText = `--left: ${left}; --share: ${right - left}`;
      Object.assign(pane.firstChild, { src, alt: '', className: 'dark-light' });
    });
  }
}
