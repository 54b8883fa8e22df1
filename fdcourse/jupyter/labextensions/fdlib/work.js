// Keeps each open document of the live lessons in step with its stored file, and tells the student
// when a second version was kept or a save failed. storage.js decides what may be replaced.
import { Draft, recover } from './drafts.js';
import { asNotebook, asString, isNotebook, nameWith, same, sourceOf, Storage, textOf } from './storage.js';

const documents = new Map(); // JupyterLab's context of each open file, and our OpenFile for it
let app, storage, Notification, persistence;

const nameOf = path => path.split('/').at(-1);
const open = path => app.commands.execute('docmanager:open', { path });

/** The document as it is on the screen. */
function inMemory({ path, model }) {
  if (model.cells) return { path, type: 'notebook', format: 'json', content: model.toJSON() };
  return { path, type: 'file', format: 'text', content: model.toString() };
}

export function download(context) {
  const href = URL.createObjectURL(new Blob([asString(inMemory(context))], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: nameOf(context.path) }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}

class OpenFile {
  #context;
  #loaded; // the stored text that the text on the screen was made from
  #draft = new Draft();
  #queue = Promise.resolve();
  #failure;

  constructor(context) {
    this.#context = context;
    this.#loaded = this.#text;
    // These two private methods would ask whether to overwrite, with Overwrite as the default.
    context._maybeSave = () => this.#inTurn(() => this.#save());
    context._maybeOverWrite = path => context._finishSaveAs(path);
    const revert = context.revert.bind(context);
    context.revert = () =>
      this.#inTurn(async () => {
        if (this.#hasUnsavedText) await storage.keep(inMemory(context));
        await revert();
        this.#loaded = this.#text;
      });
    // JupyterLab marks a document as saved even if a key was pressed during the save.
    context.saveState.connect((_, state) => {
      if (state === 'completed' && this.#hasUnsavedText) context.model.dirty = true;
    });
    context.disposed.connect(() => {
      documents.delete(context);
      this.#draft.remove();
    });
    this.catchUp();
  }

  get #text() {
    return textOf(inMemory(this.#context));
  }

  get #hasUnsavedText() {
    return !same(this.#text, this.#loaded);
  }

  #inTurn(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }

  async #save() {
    const file = inMemory(this.#context);
    // Firefox asks the student about this, so wait until there is something to keep.
    if (this.#hasUnsavedText) persistence ??= navigator.storage?.persist?.();
    const saved = await storage.saveEdit(file, this.#loaded).catch(error => this.#fail(error));
    this.#loaded = textOf(file);
    if (!this.#hasUnsavedText) this.#draft.remove();
    if (this.#failure) Notification.dismiss(this.#failure);
    this.#failure = null;
    return saved;
  }

  #fail(cause) {
    if (!Notification.manager.has(this.#failure)) {
      const words = `${nameOf(this.#context.path)} could not be saved. The browser's storage may be full. Download your work now.`;
      const actions = [{ label: 'Download', callback: () => download(this.#context) }];
      this.#failure = Notification.error(words, { autoClose: false, actions });
    }
    // With any other name, JupyterLab would open a dialog over the notebook at each autosave.
    throw Object.assign(new Error('The file could not be saved.', { cause }), { name: 'ModalCancelError' });
  }

  /** Show the stored text, if it has changed and nothing new has been typed here. */
  catchUp() {
    return this.#inTurn(async () => {
      const { model, path } = this.#context;
      const stored = await storage.read(path);
      if (!stored || this.#context.isDisposed || this.#hasUnsavedText) return;
      const text = textOf(stored);
      if (!text.length || same(text, this.#loaded)) return;
      const { dirty } = model;
      if (model.cells) showNotebook(model, asNotebook(stored));
      else model.fromString(asString(stored));
      this.#loaded = this.#text;
      model.dirty = dirty;
    }).catch(console.warn);
  }

  leave() {
    if (!this.#hasUnsavedText) return;
    this.#draft.write(inMemory(this.#context), this.#loaded);
    this.#context.save().catch(() => {}); // #fail has said so
  }
}

/** If the cells are the same ones, change only their text, so that running explorers stay. */
function showNotebook(model, notebook) {
  const cells = [...model.cells];
  const outline = [model.getMetadata('fdlib_edition'), cells.map(cell => [cell.id, cell.type])];
  if (!same(outline, [notebook.metadata?.fdlib_edition, notebook.cells.map(cell => [cell.id, cell.cell_type])])) {
    return model.fromJSON(notebook);
  }
  notebook.cells.map(sourceOf).forEach((source, i) => {
    if (cells[i].sharedModel.getSource() !== source) cells[i].sharedModel.setSource(source);
  });
}

function hear({ path, kept }) {
  for (const [context, file] of documents) if (context.path === path) file.catchUp();
  if (!kept) return;
  app.commands.execute('filebrowser:refresh').catch(() => {});
  const actions = [{ label: 'Open it', callback: () => open(kept) }];
  Notification.warning(`This file had two versions, and both are kept. The other is ${nameOf(kept)}`, { autoClose: false, actions });
}

/** Store a notebook under a free name: `path`, with the note added if need be. Returns that name. */
export async function saveBeside(path, note, content) {
  const { contents } = app.serviceManager;
  const isTaken = name => contents.get(name, { content: false }).then(Boolean, () => false);
  let free = path;
  for (let n = 1; await isTaken(free); n++) free = nameWith(path, note, n);
  await contents.save(free, { type: 'notebook', format: 'json', content });
  return free;
}

/** Open a file from the student's computer as a new notebook in this folder. */
export async function openDownloaded(file, folder) {
  const refuse = why => Notification.error(`${file.name} ${why}`, { autoClose: false });
  const notebook = await file.text().then(JSON.parse).catch(() => null);
  if (!Array.isArray(notebook?.cells)) return refuse('is not a notebook. Choose a file that ends in .ipynb.');
  const name = file.name.replaceAll('%', '_'); // JupyterLite reads % in a name as the start of a code
  await saveBeside(folder + (isNotebook(name) ? name : `${name}.ipynb`), 'opened', notebook).then(open, () =>
    refuse("could not be stored. The browser's storage may be full."),
  );
}

export function protect(application, drive, apputils) {
  [app, Notification] = [application, apputils.Notification];
  const tabs = new BroadcastChannel(import.meta.url);
  tabs.onmessage = ({ data }) => hear(data);
  storage = new Storage(drive, change => (tabs.postMessage(change), hear(change)));
  recover(storage, drive).catch(console.warn);

  const createNew = (_, context) =>
    void context.ready.then(() => documents.has(context) || documents.set(context, new OpenFile(context)));
  for (const editor of ['Notebook', 'Editor']) app.docRegistry.addWidgetExtension(editor, { createNew });

  // A phone may end a hidden page without a further event.
  document.addEventListener('visibilitychange', () => documents.forEach(file => (document.hidden ? file.leave() : file.catchUp())));
  window.addEventListener('pagehide', () => documents.forEach(file => file.leave()));

  // JupyterLite's File ▸ Download gives the stored file, which is out of date if saving fails.
  const execute = app.commands.execute.bind(app.commands);
  app.commands.execute = (id, ...rest) => {
    const context = app.shell.currentWidget?.context;
    return id === 'docmanager:download' && documents.has(context) ? Promise.resolve(download(context)) : execute(id, ...rest);
  };
}
