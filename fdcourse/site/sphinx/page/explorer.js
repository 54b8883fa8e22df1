// An explorer on the page. Its frames come from the build if they can, and otherwise from Python.
import { Control } from './controls.js';
import { button, element, say } from './dom.js';
import { Picture, loadStored } from './picture.js';
import * as python from './python.js';

export class Explorer {
  #drawing = null;
  #isBehind = false;
  #fitted;
  #wake = () => {};
  #isStored = true; // whether the picture on show is a stored frame
  controls = [];

  static blank() {
    return element('div', { className: 'fd-explorer mathjax_ignore' }, ...Picture.blank());
  }

  /** `built` has the controls and the frames that the build stored, if the lesson has this explorer. */
  constructor(cell, number, node, built) {
    Object.assign(this, { cell, number, node, built, picture: new Picture(node) });
    this.panel = element('div', { className: 'fd-controls' });
    this.waiting = new python.Waiting(() => this.controls[0]?.input.focus());
    this.listing = element('pre', { className: 'fd-listing', hidden: true, tabIndex: 0 });
    this.toggle = button('show code', () => this.#toggleCode(), { ariaExpanded: 'false', hidden: true });
    this.note = element('p', { className: 'fd-note' });
    this.message = element('p', { className: 'fd-note', role: 'status' });
    const share = node.id ? [button('Link to these settings', () => this.#share())] : [];
    Object.assign(node, { role: 'group', ariaLabel: 'Explorer' });
    node.prepend(this.panel, this.waiting.node);
    node.append(element('div', { className: 'fd-actions' }, this.toggle, ...share, this.note), this.message, this.listing);
    if (built) this.fit(built.controls);
  }

  /** Take the settings from the page's address if it names this explorer. Else wait to be seen. */
  begin() {
    this.explain();
    if (location.hash === `#${this.node.id}` && this.#follow(new URLSearchParams(location.search))) return;
    const frame = this.built.frames[this.built.start];
    this.#list(frame.code);
    const nearby = new IntersectionObserver(
      entries => {
        if (!entries.some(entry => entry.isIntersecting)) return;
        nearby.disconnect();
        if (!this.#isStored || this.#drawing || this.controls.some(c => c.index !== c.about.start)) return;
        this.picture.show(frame).catch(() => {});
        this.#fetchNear(2);
      },
      { rootMargin: '800px' },
    );
    nearby.observe(this.node);
  }

  /** Show these controls. If they are the present ones, they keep their positions unless `afresh`. */
  fit(controls, afresh) {
    if (JSON.stringify(controls, sorted) === this.#fitted) {
      if (afresh) this.controls.forEach(control => (control.pause(), (control.index = control.about.start)));
      return;
    }
    const before = afresh ? [] : this.controls;
    this.#fitted = JSON.stringify(controls, sorted);
    this.controls.forEach(control => control.pause());
    this.controls = controls.map(about => new Control(about, () => this.update()));
    this.panel.replaceChildren(...this.controls.map(control => control.node));
    for (const old of before) {
      const control = this.#named(old.about.name);
      if (old.index !== old.about.start) control?.goTo(old.key);
    }
  }

  #named(name) {
    return this.controls.find(control => control.about.name === name);
  }

  /** The stored frame for the present settings, if there is one. */
  get #storedFrame() {
    if (!this.built || this.cell.isEdited || this.#fitted !== JSON.stringify(this.built.controls, sorted)) return null;
    const main = this.#named(this.built.main);
    const isStart = this.controls.every(control => control === main || control.index === control.about.start);
    return isStart ? this.built.frames[main?.index ?? 0] : null;
  }

  #fetchNear(reach) {
    const at = this.built.frames.indexOf(this.#storedFrame);
    if (at >= 0) this.built.frames.forEach((frame, i) => Math.abs(i - at) <= reach && loadStored(frame));
  }

  explain() {
    const main = this.#named(this.built?.main)?.about.label;
    let words = '';
    if (this.#isStored && this.built && this.cell.isEdited) {
      words = 'This picture is from the lesson’s code. Run your code, or move a control, to see yours.';
    } else if (!python.isReady() && this.controls.length > 1) {
      words = `“${main}” works at once. The other controls load Python (${python.MEGABYTES} MB).`;
    }
    say(this.note, words);
  }

  /** Draw the present settings. Positions that pass meanwhile are skipped, but never the last. */
  update() {
    this.#isBehind = true;
    if (this.#storedFrame) this.#wake();
    return (this.#drawing ??= this.#catchUp().finally(() => (this.#drawing = null)));
  }

  async #catchUp() {
    // A screen reader hears the verdict at which the picture comes to rest, not each one on the way.
    clearTimeout(this.rest);
    this.picture.verdict.ariaBusy = 'true';
    try {
      while (this.#isBehind) {
        this.#isBehind = false;
        let frame = this.#storedFrame;
        if (frame) this.#fetchNear(8);
        else frame = await this.#fromPython();
        if (!frame) continue;
        await this.picture.show(frame);
        this.#isStored = Boolean(frame.file);
        this.#list(frame.code);
      }
      this.node.classList.remove('fd-failed');
      return true;
    } catch (error) {
      this.node.classList.add('fd-failed');
      this.picture.judge(error.message, 'bad');
      return false;
    } finally {
      this.explain();
      this.rest = setTimeout(() => (this.picture.verdict.ariaBusy = 'false'), 200);
    }
  }

  /** Gives nothing if the reader goes back to settings that are stored, which need not wait. */
  async #fromPython() {
    const woken = new Promise(resolve => (this.#wake = resolve));
    const made = await this.waiting.during(Promise.race([this.cell.make(), woken]));
    if (!made) return null;
    if (!made.explorers[this.number]) throw new Error('The cell did not make this explorer. Correct its code, and run it.');
    this.#isBehind = false;
    const stops = Object.fromEntries(this.controls.map(control => [control.about.name, control.index]));
    return this.waiting.during(python.ask('draw', { cell: this.cell.index, number: this.number, stops }));
  }

  #list(code) {
    this.toggle.hidden = code === null;
    say(this.listing, code ?? '');
  }

  #toggleCode() {
    this.listing.hidden = !this.listing.hidden;
    this.toggle.ariaExpanded = String(!this.listing.hidden);
  }

  async #share() {
    const link = new URL(location.pathname, location.href);
    link.search = new URLSearchParams(this.controls.map(control => [control.about.name, control.key]));
    link.hash = this.node.id;
    const isCopied = await navigator.clipboard?.writeText(link.href).then(() => true, () => false);
    const caveat = this.cell.isEdited ? ' It carries the settings, but not your changes to the code.' : '';
    const anchor = element('a', { href: link.href }, link.href);
    this.message.replaceChildren(isCopied ? 'Copied: ' : 'Copy this link: ', anchor, caveat);
  }

  #follow(settings) {
    const known = [...settings].filter(([name]) => this.#named(name));
    const refused = known.filter(([name, key]) => !this.#named(name).goTo(key));
    const words = refused.map(([name, key]) => `The link asks for ${name} = ${key}, which this explorer does not offer.`);
    say(this.message, words.join(' '));
    if (!known.length) return false;
    this.update();
    // The formulae above the explorer change their height when they are typeset.
    const scroll = async () => (await window.MathJax?.startup?.promise, this.node.scrollIntoView());
    if (document.readyState === 'complete') scroll();
    else addEventListener('load', scroll);
    return true;
  }
}

/** For JSON.stringify, so that the order of an object's keys makes no difference. */
const sorted = (_, value) => (value?.constructor === Object ? Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)) : value);
