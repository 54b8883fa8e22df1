// The page's side of worker.js: start Python when it is first wanted, ask it things, and stop it.
import { button, element, say } from './dom.js';

export const MEGABYTES = 40; // what `start` in worker.js fetches; a test checks it
const pending = new Map();
const watchers = new Set();
let worker, bytes;
let stage = 'off';
let asked = 0;

/** Counts the Pythons that have been stopped. What an earlier one made is gone. */
export let generation = 0;

export const isReady = () => stage === 'ready';

export function start() {
  if (worker) return;
  [stage, bytes] = ['fetching', 0];
  worker = new Worker(new URL('worker.js', import.meta.url), { type: 'module' });
  const fail = reason => {
    const what = isReady() ? 'Python failed' : 'Python could not be loaded';
    stop(`${what} (${reason}). Check the network and try again, or reload the page.`);
  };
  const mine = generation;
  worker.onerror = event => mine === generation && fail(event.message ?? 'its script could not be fetched');
  worker.onmessage = ({ data }) => {
    if (mine !== generation) return;
    if ('failure' in data) return fail(data.failure);
    pending.get(data.id)?.resolve(data.result);
    pending.delete(data.id);
    stage = data.stage ?? stage;
    bytes = data.bytes ?? bytes;
    watchers.forEach(watcher => watcher());
  };
}

/** Python in a browser cannot be interrupted, so end it. The next request starts another. */
export function stop(words = 'Stopped. Python starts again when you next need it.') {
  worker?.terminate();
  [worker, stage] = [null, 'off'];
  generation++;
  pending.forEach(({ reject }) => reject(new Error(words)));
  pending.clear();
}

// A browser keeps recent pages for its Back button. Their Pythons would fill a phone's memory.
addEventListener('pagehide', () => worker && stop());

export function ask(request, details) {
  start();
  worker.postMessage({ id: ++asked, request, details });
  return new Promise((resolve, reject) => pending.set(asked, { resolve, reject }));
}

/** A line that says what Python is doing while some part of the page waits for it. */
export class Waiting {
  #count = 0;
  #timer;

  /** `refocus` takes the keyboard's focus when the Stop button goes away. */
  constructor(refocus) {
    this.refocus = refocus;
    this.words = element('span', { role: 'status' });
    this.bar = element('progress', { max: MEGABYTES * 1e6, ariaLabel: 'Progress of Python', hidden: true });
    this.stop = button('Stop', () => stop(), { hidden: true });
    this.node = element('div', { className: 'fd-waiting' }, this.words, this.bar, this.stop);
  }

  #update = () => {
    const words = { fetching: `Fetching Python, about ${MEGABYTES} MB.`, starting: 'Starting Python.' };
    say(this.words, words[stage] ?? 'Running.');
    if (stage === 'fetching') this.bar.value = bytes;
    else this.bar.removeAttribute('value');
    this.bar.hidden = this.stop.hidden = false;
  };

  #show = () => {
    watchers.add(this.#update);
    this.#update();
  };

  /** A short wait is not shown, so that nothing flickers during a drag. */
  async during(promise) {
    if (!this.#count++) this.#timer = setTimeout(this.#show, isReady() ? 600 : 0);
    try {
      return await promise;
    } finally {
      if (!--this.#count) {
        clearTimeout(this.#timer);
        watchers.delete(this.#update);
        if (document.activeElement === this.stop) this.refocus();
        say(this.words, '');
        this.bar.hidden = this.stop.hidden = true;
      }
    }
  }
}
