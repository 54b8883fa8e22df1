// The files of the live lessons, in the browser's IndexedDB. JupyterLite ends every save, upload,
// rename and restored checkpoint with one call, `setItem`. This file replaces that call, with one rule:
// stored text is replaced only by an editor that has loaded that text. Otherwise it is copied first.

// Other files are data. Python may write those again and again, and copies would pile up.
const TYPED = /\.(ipynb|py|md|txt)$/i;

export const isNotebook = path => /\.ipynb$/i.test(path);

/** A file's content as a string, whichever of Jupyter's three formats it is in. */
export function asString({ format, content }) {
  if (format === 'json') return JSON.stringify(content, null, 1);
  if (format === 'text') return content;
  return new TextDecoder().decode(Uint8Array.from(atob(content), letter => letter.charCodeAt(0)));
}

export const asNotebook = file => (file.format === 'json' ? file.content : JSON.parse(asString(file)));
export const sourceOf = cell => [cell.source].flat().join('');

/** What a person can have typed in a file: one string for each cell, without outputs or metadata. */
export function textOf(file) {
  let parts;
  try {
    parts = isNotebook(file.path) ? asNotebook(file).cells.map(sourceOf) : [asString(file)];
  } catch {
    // A damaged notebook counts as plain text. The first pieces of a large upload count as nothing.
    parts = file.format === 'base64' ? [] : [asString(file)];
  }
  return parts.map(part => part.replace(/\r\n?/g, '\n')).filter(part => part.trim());
}

export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);
const isWithin = (text, other) => text.every(part => other.includes(part));

/** "a.ipynb" becomes "a (note).ipynb", and then "a (note 2).ipynb". */
export const nameWith = (path, note, n) => path.replace(/(\.[^./]*)?$/, end => ` (${note}${n > 1 ? ` ${n}` : ''})${end}`);

const result = request =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** Store a file under a free name, unless an earlier copy has the same text. Returns the name. */
async function copyAside(files, file) {
  for (let n = 1; ; n++) {
    const path = nameWith(file.path, 'other version', n);
    const there = await result(files.get(path));
    if (!there) files.put({ ...file, path, name: path.split('/').at(-1) }, path);
    if (!there || same(textOf(there), textOf(file))) return path;
  }
}

export class Storage {
  #drive;
  #store;
  #report;
  #edits = new Set();

  /** `report({ path, kept })` is called when a file's text has changed. `kept` names a copy, if any. */
  constructor(drive, report) {
    this.#drive = drive;
    this.#report = report;
    // The store sets its own methods as it becomes ready, so ours must come after that.
    this.#store = drive.storage.then(async store => {
      await store.ready();
      store.setItem = (path, file) => this.#write(path, file);
      return store;
    });
    // JupyterLite renames by writing the new name and deleting the old, even if they are the same.
    const rename = drive.rename.bind(drive);
    drive.rename = (from, to) => (from === to ? drive.get(from) : rename(from, to));
  }

  /** One transaction, so that no other tab can write between our read and our write. */
  async #transact(work) {
    const store = await this.#store;
    const database = await result(indexedDB.open(store.config('name')));
    try {
      const transaction = database.transaction(store.config('storeName'), 'readwrite');
      const done = new Promise((resolve, reject) => {
        transaction.oncomplete = resolve;
        transaction.onabort = () => reject(transaction.error);
      });
      return (await Promise.all([work(transaction.objectStore(store.config('storeName'))), done]))[0];
    } finally {
      database.close();
    }
  }

  async #write(path, file) {
    const text = textOf(file);
    const edit = [...this.#edits].find(each => each.path === path && same(each.text, text));
    const change = await this.#transact(async files => {
      const old = await result(files.get(path));
      const before = old && old.type !== 'directory' && (edit || TYPED.test(path)) ? textOf(old) : null;
      let kept;
      if (before && !same(before, edit?.loaded)) {
        if (edit && same(text, edit.loaded)) return null; // nothing was typed, and the stored text is newer
        if (!isWithin(before, text)) kept = await copyAside(files, old);
      }
      files.put(file, path);
      return (old ? before && !same(before, text) : TYPED.test(path)) ? { path, kept } : null;
    });
    if (change) this.#report(change);
    return file;
  }

  /** The stored file, or null. A file of the site is not stored until it is first saved. */
  async read(path) {
    return (await this.#store).getItem(path);
  }

  /** Save from an editor. `loaded` is the stored text that the editor's text was made from. */
  async saveEdit(file, loaded) {
    const edit = { path: file.path, text: textOf(file), loaded };
    this.#edits.add(edit);
    try {
      return await this.#drive.save(file.path, file);
    } finally {
      this.#edits.delete(edit);
    }
  }

  /** Store a version beside the file, unless the file already has all of its text. */
  async keep(file) {
    const now = new Date().toISOString();
    const kept = await this.#transact(async files => {
      const stored = await result(files.get(file.path));
      if (stored && isWithin(textOf(file), textOf(stored))) return null;
      return copyAside(files, { ...file, created: now, last_modified: now, writable: true });
    });
    if (kept) this.#report({ path: file.path, kept });
  }
}
