// A text box for a cell's code. It saves each change, and shows any other versions of the cell.
import { button, element, say } from './dom.js';
import * as store from './store.js';

const NOT_SAVED =
  'Not saved: this browser’s storage is full or switched off. Download your work before you leave this page.';

/** Enter keeps the indentation. Tab indents at the start of a line, and elsewhere leaves the box. */
function helpToType(box, run) {
  let isTyping = false; // someone who only tabs through the page must not be caught here
  box.addEventListener('input', () => (isTyping = true));
  box.addEventListener('pointerup', () => (isTyping = true));
  box.addEventListener('blur', () => (isTyping = false));
  box.addEventListener('keydown', event => {
    if (event.isComposing) return;
    const line = box.value.slice(0, box.selectionStart).split('\n').at(-1);
    const indent = line.match(/^ */)[0];
    // Unlike a change of `value`, this can be undone. If it fails, the key does what it usually does.
    const type = text => document.execCommand('insertText', false, text) && event.preventDefault();
    if (event.key === 'Escape') isTyping = false;
    if (event.key === 'Enter' && (event.shiftKey || event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      run();
    } else if (event.key === 'Enter') {
      type(`\n${indent}${/:\s*$/.test(line) ? '    ' : ''}`);
    } else if (event.key === 'Tab' && !event.shiftKey && isTyping && line === indent) {
      if (box.selectionStart === box.selectionEnd) type('    ');
    }
  });
}

/** A stored version that is not in a text box. Deleting it can be undone until the page is left. */
export function showVersion(version, opening, ...buttons) {
  const when = new Date(version.time).toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
  const erase = button('Delete this version', () => {
    store.remove(version.key);
    const undo = button('Undo', () => {
      store.save(version);
      note.remove();
      store.changed();
    });
    const note = element('p', { className: 'fd-note' }, `The version of ${when} was deleted. `, undo);
    node.parentNode.after(note);
    store.changed();
    undo.focus();
  });
  const node = element(
    'div',
    { className: 'fd-version' },
    element('p', {}, `${opening}, from ${when}:`),
    element('pre', {}, version.text),
    element('div', { className: 'fd-actions' }, ...buttons, erase),
  );
  return node;
}

export class Editor {
  #version; // the stored version that is in the box, if any
  #listed;

  constructor({ lesson, cell, given, label, run, edited, replaced }) {
    Object.assign(this, { lesson, cell, given, edited, replaced });
    this.box = element('textarea', { rows: 1, ariaLabel: label, autocomplete: 'off', spellcheck: false });
    this.box.setAttribute('autocapitalize', 'off');
    this.box.setAttribute('autocorrect', 'off');
    this.field = element('div', { className: 'fd-field' }, this.box);
    this.alert = element('p', { className: 'fd-problem', role: 'alert' });
    this.note = element('p', { className: 'fd-note', role: 'status' });
    this.others = element('div');
    this.again = button('Start again', () => this.#switchTo(given));
    this.node = element('div', {}, this.note, this.others);

    [this.#version] = store.versions(lesson, cell);
    // A version that equals its `given` only records that the reader went back to the lesson's text.
    this.box.value = this.#version && this.#version.text !== this.#version.given ? this.#version.text : given;
    helpToType(this.box, run);
    this.box.addEventListener('input', () => this.#save(this.#version));
    store.watch(() => this.#refresh());
  }

  get text() {
    return this.box.value;
  }

  /** The other versions that are worth showing, each text once. */
  get otherVersions() {
    const seen = new Set([this.text]);
    return store
      .versions(this.lesson, this.cell)
      .filter(({ key, text, given }) => text !== given && !this.#version?.older?.includes(key))
      .filter(({ text }) => !seen.has(text) && seen.add(text));
  }

  #save(edited) {
    this.#version = store.save({ lesson: this.lesson, cell: this.cell, text: this.text, given: this.given }, edited);
    this.#refresh();
    this.edited();
  }

  /** Put other text in the box. What was there stays, as another version. */
  #switchTo(text, version) {
    if (this.text !== this.given) this.#save(this.#version);
    else if (this.#version) store.remove(this.#version.key);
    this.box.value = text;
    this.#save(version);
    this.replaced();
    this.box.focus();
  }

  #refresh() {
    const isChanged = this.text !== this.given;
    // What is in the box is always stored, even if another tab has since edited or erased that version.
    const isStored = store.versions(this.lesson, this.cell).some(({ key }) => key === this.#version?.key);
    if (isChanged && !isStored) this.#version = store.save(this.#version);
    const others = this.otherVersions;
    this.field.dataset.text = this.text; // the style sheet sizes the box by this
    this.again.hidden = !isChanged;
    say(this.alert, this.#version && !store.isSaved(this.#version) ? NOT_SAVED : '');
    const notes = [
      isChanged && this.#version?.given !== this.given
        ? 'The lesson’s own code for this cell has changed since you wrote this. Start again shows it, and keeps yours.'
        : '',
      others.length ? 'You have more than one version of this cell. All are kept until you delete them.' : '',
    ];
    say(this.note, notes.join(' ').trim());
    const listed = others.map(({ key }) => key).join();
    if (listed === this.#listed) return;
    this.#listed = listed;
    const use = version => button('Use this version', () => this.#switchTo(version.text, version));
    this.others.replaceChildren(...others.map(version => showVersion(version, 'Another version', use(version))));
  }
}
