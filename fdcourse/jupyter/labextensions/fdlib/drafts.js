// Text that was typed after the last save, when a page is closed or reloaded. A closing page cannot
// wait for IndexedDB, so the text goes to localStorage, and the next visit moves it to its file.
import { asNotebook, same, textOf } from './storage.js';

const PREFIX = `fdlib-draft:${new URL('../..', import.meta.url).pathname}:`;

/** The notebook with other outputs in its code cells. Any other file is returned as it is. */
function withOutputs(file, outputsOf) {
  if (file.format !== 'json') return file;
  const cells = file.content.cells.map(cell => (cell.outputs ? { ...cell, outputs: outputsOf(cell) } : cell));
  return { ...file, content: { ...file.content, cells } };
}

export class Draft {
  #key = PREFIX + crypto.getRandomValues(new Uint32Array(2)).join('-');

  /** Pictures are left out, because localStorage holds only a few megabytes. */
  write(file, loaded) {
    try {
      localStorage.setItem(this.#key, JSON.stringify({ file: withOutputs(file, () => []), loaded }));
    } catch (error) {
      console.warn(error); // JupyterLab still asks before it closes a page with unsaved changes
    }
  }

  remove() {
    try {
      localStorage.removeItem(this.#key);
    } catch {} // localStorage is switched off, so there is no draft
  }
}

async function recoverOne(key, storage, drive) {
  const draft = localStorage.getItem(key);
  const { file, loaded } = JSON.parse(draft);
  const stored = await storage.read(file.path);
  if (stored && !same(textOf(stored), loaded)) {
    await storage.keep(file);
  } else {
    const earlier = await drive.get(file.path, { content: true }).then(asNotebook).catch(() => null);
    const outputsOf = ({ id }) => earlier?.cells?.find(cell => cell.id === id)?.outputs ?? [];
    // If the file's folder has been deleted, the draft goes to the top folder.
    const keepAtTop = () => storage.keep({ ...file, path: file.path.split('/').at(-1) });
    await storage.saveEdit(withOutputs(file, outputsOf), loaded).catch(keepAtTop);
  }
  if (localStorage.getItem(key) === draft) localStorage.removeItem(key);
}

/** A draft that cannot be stored now stays for the next visit. */
export async function recover(storage, drive) {
  for (const key of Object.keys(localStorage).filter(each => each.startsWith(PREFIX))) {
    await recoverOne(key, storage, drive).catch(console.warn);
  }
}
