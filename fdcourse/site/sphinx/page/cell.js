// A code cell of a lesson: edit it, run it, and show its output and its explorers.
import { button, element, headingOf } from './dom.js';
import { Editor } from './editor.js';
import { Explorer } from './explorer.js';
import { showOutput } from './outputs.js';
import * as python from './python.js';
import * as store from './store.js';

const CHECK = /^[^#\n]*\bcheck\([^]*/m; // from the line that calls the checker to the end of the cell

export class Cell {
  #made; // the last run: the Python and the code that it used, and a promise of its result
  #isRunning = false;

  /** `about` is what site/page.py wrote. `lesson` has the page's cells and its settings. */
  constructor(lesson, index, about) {
    about.source = about.source.replace(/\r\n?/g, '\n'); // as a text box would
    Object.assign(this, { lesson, index, about, needs: about.needs ?? [], everything: about.everything ?? false });
    this.node = document.querySelector(`.tag_fd-${index}`);
    this.output = element('div', { className: 'fd-output mathjax_ignore', ariaLive: 'polite' });
    this.shelf = element('div'); // for explorers that the lesson does not have
    const places = this.node?.querySelectorAll('.fd-explorer') ?? [];
    this.explorers = [...places].map((node, k) => new Explorer(this, k, node, about.explorers[k]));
    this.input = this.node?.querySelector('.cell_input');
    this.node?.append(this.output, this.shelf);
  }

  get text() {
    return this.editor?.text ?? this.about.source;
  }

  /** Whether this cell, or one that it needs, differs from the lesson's. Stored frames are then wrong. */
  get isEdited() {
    return this.#used.some(cell => cell.text !== cell.about.source);
  }

  get #used() {
    return [...this.needs.map(index => this.lesson.cells[index]), this];
  }

  get #state() {
    return JSON.stringify([python.generation, this.lesson.everything, this.#used.map(cell => cell.text)]);
  }

  /** An exercise is a text box from the start, and so is a function that is handed to an explorer. */
  offerEditing() {
    if (!this.input) return;
    const names = [...this.about.source.matchAll(/^def (\w+)/gm)].map(match => new RegExp(`\\b${match[1]}\\b`));
    const isHanded = this.#dependants.some(cell => names.some(name => name.test(cell.about.source)));
    const edit = button('Edit and run', () => open().box.focus(), { className: 'fd-action fd-edit' });
    const open = () => {
      edit.remove();
      return this.editor ?? this.#openEditor();
    };
    this.input.append(edit);
    if (this.about.exercise || isHanded) open();
    const isTyped = ({ text, given }) => text !== given;
    store.watch(() => !this.editor && store.versions(this.lesson.name, this.about.id).some(isTyped) && open());
  }

  get #dependants() {
    return this.lesson.cells.filter(cell => cell.explorers.length && cell.needs.includes(this.index));
  }

  #openEditor() {
    const { exercise, id, source } = this.about;
    const heading = headingOf(this.node);
    this.editor = new Editor({
      lesson: this.lesson.name,
      cell: id,
      given: source,
      label: exercise ? `Your answer to ${heading}` : `Code of cell ${this.index + 1}, in ${heading}`,
      run: () => this.run(),
      replaced: () => this.output.replaceChildren(), // it was the output of other code
      edited: () => {
        if (!python.generation) python.start(); // it is then ready by the time that the answer is
        [this, ...this.#dependants].forEach(cell => cell.explorers.forEach(explorer => explorer.explain()));
      },
    });
    const run = button(exercise ? 'Check' : 'Run', () => this.run(), { className: 'fd-action fd-main' });
    const download = button('Download notebook', () => this.lesson.download(this.output));
    const hint = `Shift+Enter runs it. Python (${python.MEGABYTES} MB) loads when you first type or run.`;
    this.waiting = new python.Waiting(() => run.focus());
    const actions = element('div', { className: 'fd-actions' }, run, this.waiting.node, this.editor.again, download);
    const { field, alert, node } = this.editor;
    const parts = [field, alert, actions, element('p', { className: 'fd-note fd-hint' }, hint)];
    this.input.replaceChildren(element('div', { className: 'fd-editor mathjax_ignore' }, ...parts));
    this.input.classList.add('fd-editing');
    this.input.closest('details')?.setAttribute('open', '');
    this.output.after(node);
    return this.editor;
  }

  async #ask() {
    const cells = this.lesson.cells.slice(0, this.index + 1).map(cell => [cell.text, cell.about.shows]);
    const texts = cells.map(([text]) => text);
    if (this.about.exercise && !CHECK.test(this.text)) {
      // The answer has replaced the whole cell, so add the lesson's own call of the checker.
      cells[this.index][0] += `\n${this.about.source.match(CHECK)?.[0] ?? ''}`;
    }
    const everything = this.everything || this.lesson.everything;
    const result = await python.ask('run', { cells, everything });
    const isIntact = this.about.explorers && !this.isEdited;
    if (isIntact && !everything && result.explorers.length < this.about.explorers.length) {
      this.everything = true; // it needs something that reading the code cannot find, such as a file
      return this.#ask();
    }
    return { ...result, texts };
  }

  /** Run the cell in Python, unless this Python has already run the same code. */
  make(afresh = false) {
    if (!afresh && this.#made?.state === this.#state) return this.#made.result;
    const made = (this.#made = { state: this.#state });
    const before = [python.generation, this.lesson.everything];
    made.result = this.#ask().then(result => {
      this.needs = result.needs;
      made.state = JSON.stringify([...before, this.#used.map(cell => result.texts[cell.index])]);
      if (afresh || this.isEdited || this.output.hasChildNodes() || result.outputs.some(isFailure)) {
        this.#show(result.outputs);
      }
      this.#fit(result.explorers, afresh);
      return result;
    });
    return made.result;
  }

  #show(outputs) {
    this.output.replaceChildren(...outputs.map(showOutput));
    for (const stored of this.node.querySelectorAll('.cell_output > *')) {
      stored.hidden = !stored.querySelector('.fd-explorer');
    }
  }

  /** Give each explorer the controls that Python made, and add any that the page lacks. */
  #fit(made, afresh) {
    const gone = this.explorers.splice(Math.max(made.length, this.about.explorers?.length ?? 0));
    gone.forEach(explorer => (explorer.fit([]), explorer.node.remove()));
    made.forEach((controls, k) => {
      this.explorers[k] ??= new Explorer(this, k, this.shelf.appendChild(Explorer.blank()));
      this.explorers[k].fit(controls, afresh);
    });
  }

  /** What the Run or Check button does. The explorers that use this cell follow it. */
  async run() {
    if (this.#isRunning) return;
    this.#isRunning = true;
    this.output.replaceChildren();
    navigator.storage?.persist?.().catch(() => {});
    try {
      const { outputs, explorers } = await this.waiting.during(this.make(true));
      const replies = outputs.filter(output => output.kind === 'reply');
      if (this.about.exercise && replies.length && replies.every(reply => reply.status === 'correct')) {
        store.markSolved(this.lesson.name, this.about.id);
      }
      this.explorers.forEach(explorer => explorer.update());
      if (outputs.some(output => output.kind === 'error')) return;
      for (const cell of this.#dependants) {
        cell.make(true).catch(() => {}); // its explorers say what went wrong
        cell.explorers.forEach(explorer => explorer.update());
      }
      if (!outputs.length && !explorers.length) {
        const text = this.#dependants.length ? 'Done. The explorer below now uses this code.' : 'Done, with no output.';
        this.#show([{ kind: 'note', text }]);
      }
    } catch (error) {
      this.output.replaceChildren(element('p', { className: 'fd-problem' }, error.message));
    } finally {
      this.#isRunning = false;
    }
  }
}

const isFailure = output => output.kind === 'error';
