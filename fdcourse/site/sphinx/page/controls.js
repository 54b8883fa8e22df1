// One slider or menu of an explorer, as a native control. Its position is the index of a stop.
import { button, element } from './dom.js';

const PACE = 40; // ms between frames of Play, at the least
let count = 0;

export class Control {
  #playing = null;

  /** `moved()` draws the picture, and resolves with whether it could. */
  constructor(about, moved) {
    Object.assign(this, { about, moved });
    const { label, slider, play, stops, start } = about;
    const id = `fd-control-${++count}`;
    this.input = slider
      ? element('input', { id, type: 'range', max: stops.length - 1 })
      : element('select', { id }, ...stops.map(stop => element('option', {}, stop)));
    this.input.autocomplete = 'off';
    this.input.addEventListener(slider ? 'input' : 'change', () => {
      this.pause();
      this.#move(this.index);
    });
    this.node = element('div', { className: slider ? 'fd-slider' : 'fd-menu' });
    this.node.append(element('label', { htmlFor: id }, label), this.input);
    if (slider) this.node.append((this.readout = element('span', { className: 'fd-readout', ariaHidden: 'true' })));
    if (play) {
      this.play = button('', () => (this.#playing ? this.pause() : this.#play()));
      const rewind = () => {
        this.pause();
        this.#move(0);
      };
      this.node.append(this.play, button('■', rewind, { ariaLabel: `Rewind ${label}`, title: 'Rewind' }));
      this.pause();
    }
    this.index = start;
  }

  get index() {
    return this.about.slider ? Number(this.input.value) : this.input.selectedIndex;
  }

  set index(index) {
    if (!this.about.slider) return void (this.input.selectedIndex = index);
    this.input.value = index;
    this.input.setAttribute('aria-valuetext', this.about.stops[index]);
    this.readout.textContent = this.about.stops[index];
  }

  /** What a link calls the present stop. */
  get key() {
    return this.about.keys[this.index];
  }

  /** Go to the stop that a link names, and return whether there is one. */
  goTo(key) {
    const isSame = known => known === key || (this.about.slider && key !== '' && Number(known) === Number(key));
    const index = this.about.keys.findIndex(isSame);
    if (index >= 0) this.index = index;
    return index >= 0;
  }

  #move(index) {
    this.index = index;
    return this.moved();
  }

  #name(symbol, verb) {
    Object.assign(this.play, { textContent: symbol, ariaLabel: `${verb} ${this.about.label}`, title: verb });
  }

  pause() {
    this.#playing = null;
    if (this.play) this.#name('▶', 'Play');
  }

  /** Each frame waits for the one before it, so none is skipped and none piles up. */
  async #play() {
    const turn = (this.#playing = Symbol());
    const last = this.about.stops.length - 1;
    this.#name('❚❚', 'Pause');
    for (let next = this.index === last ? 0 : this.index + 1; next <= last && this.#playing === turn; next++) {
      const [isDrawn] = await Promise.all([this.#move(next), new Promise(resolve => setTimeout(resolve, PACE))]);
      if (!isDrawn) break;
    }
    if (this.#playing === turn) this.pause();
  }
}
