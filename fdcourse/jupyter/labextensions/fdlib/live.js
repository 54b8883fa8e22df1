// The live lessons of `fdlib site`: a bar over each notebook that says what Python is doing, where
// the work is kept, and whether the site has a newer version.
import { download, openDownloaded, saveBeside } from './work.js';

const KERNEL = '@jupyterlite/pyodide-kernel-extension:kernel';
const SLOW = 120_000; // ms
const asked = new URLSearchParams(location.search);
let root, course, Widget, pyodideUrl;

async function fresh(path) {
  const reply = await fetch(new URL(path, root), { cache: 'no-cache' });
  if (!reply.ok) throw new Error(`${path}: ${reply.status}`);
  return reply.json();
}

/** Before any plugin starts: have the kernel load the wheels of the site's latest build. */
export async function prepare(PageConfig, lumino) {
  Widget = lumino.Widget;
  root = new URL(PageConfig.getOption('fdlibCourseUrl'), location.href);
  course = await fresh(root);
  const settings = JSON.parse(PageConfig.getOption('litePluginSettings'));
  settings[KERNEL].loadPyodideOptions.packages.push(...course.wheels.map(path => new URL(path, root).href));
  ({ pyodideUrl } = settings[KERNEL]);
  PageConfig.setOption('litePluginSettings', JSON.stringify(settings));
}

/** Keep the notebook that is in front in the address, so that a reload or a copied link opens it. */
export function follow(panels) {
  const note = () => {
    const path = panels.currentWidget?.context.path;
    if (path) history.replaceState(null, '', `?${new URLSearchParams({ path })}`);
  };
  panels.currentChanged.connect(note);
  panels.widgetAdded.connect((_, panel) => {
    panel.context.pathChanged.connect(note);
    panel.revealed.then(note);
  });
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const link = (path, words) => element('a', { href: new URL(path, root), target: '_blank' }, words);

/** Python is ready once it answers. Its status says "idle" long before that. */
function watchPython(panel, line) {
  let turn = 0;
  async function wait() {
    const kernel = panel.sessionContext.session?.kernel;
    const mine = ++turn;
    const say = words => mine === turn && line.replaceChildren(words);
    say('Python is loading. The first time, that can take a minute. You can read on meanwhile.');
    const timer = setTimeout(say, SLOW, 'Python is still loading. If the network has failed, reload the page.');
    // The kernel keeps quiet about a failure to start.
    const reached = fetch(pyodideUrl).then(reply => reply.ok, () => false);
    reached.then(ok => ok || say('Python could not be fetched. Check the network, and reload the page.'));
    await kernel?.requestIsComplete({ code: '' }).then(
      () => (say(''), clearTimeout(timer)),
      () => {},
    );
  }
  panel.sessionContext.kernelChanged.connect((_, { oldValue, newValue }) => {
    if (newValue) return wait();
    if (!oldValue) return;
    turn++; // it was shut down
    line.replaceChildren();
  });
  panel.sessionContext.connectionStatusChanged.connect((_, status) => status === 'connected' && wait());
  wait();
}

/** The button that opens a downloaded notebook, beside the notebook that is open. */
function openButton(panel) {
  const chooser = element('input', { type: 'file', accept: '.ipynb' });
  chooser.onchange = async () => {
    for (const file of [...chooser.files]) await openDownloaded(file, panel.context.path.replace(/[^/]*$/, ''));
    chooser.value = '';
  };
  return element('button', { onclick: () => chooser.click() }, 'Open a file');
}

/** Put the site's version in the notebook's place, once the student's is safe under another name. */
async function renew(panel) {
  const { path } = panel.context;
  const latest = await fresh(`files/${path.split('/').map(encodeURIComponent).join('/')}`);
  const kept = await saveBeside(path, 'my earlier work', panel.model.toJSON());
  panel.model.fromJSON(latest);
  await panel.context.save();
  return kept;
}

function offerUpdate(app, panel, line) {
  const edition = course.editions[panel.context.path];
  const mine = panel.model.getMetadata('fdlib_edition');
  if (!edition || !mine || edition === mine) return;
  const button = element('button', {}, 'Get the new version');
  button.onclick = async () => {
    button.disabled = true;
    try {
      const kept = await renew(panel);
      const open = () => app.commands.execute('docmanager:open', { path: kept });
      line.replaceChildren('This is the new version. Your copy is kept as ', element('button', { onclick: open }, kept));
    } catch (error) {
      line.replaceChildren(`The new version could not be fetched (${error.message}). `, button);
      button.disabled = false;
    }
  };
  line.append('The site has a newer version of this notebook. Yours will be kept beside it. ', button);
}

export async function attend(app, panel, runFrom) {
  const { path } = panel.context;
  const python = element('p', { className: 'fd-python', role: 'status' });
  const update = element('p', { className: 'fd-update' });
  const isLesson = path in course.editions && !path.includes('/');
  const storage = element(
    'p',
    {},
    element('span', {}, 'Your work is saved in this browser only. ', link('../your-work.html', 'What erases it?')),
    element('button', { onclick: () => download(panel.context) }, 'Download'),
    openButton(panel),
    link(isLesson ? `../${path.replace(/ipynb$/, 'html')}` : '../index.html', 'The book'),
  );
  const lines = element('div', { className: 'fd-live' }, python, update, storage);
  const bar = new Widget({ node: element('div', {}, lines) });
  panel.contentHeader.addWidget(bar);
  new ResizeObserver(() => {
    bar.node.style.minHeight = `${lines.offsetHeight}px`;
    panel.contentHeader.fit();
  }).observe(lines);
  watchPython(panel, python);
  offerUpdate(app, panel, update);

  await Promise.all([panel.revealed, app.restored]);
  if (innerWidth < 900) app.shell.collapseLeft();

  // Only the book's links ask for a run. A reload does not, or an endless loop would start again.
  if (asked.has('run') && asked.get('path') === path) {
    const cells = panel.content.widgets;
    const cell = cells.find(each => each.model.id === asked.get('run')) ?? cells[0];
    asked.delete('run');
    panel.content.activeCellIndex = cells.indexOf(cell);
    await panel.content.scrollToItem(cells.indexOf(cell), 'start').catch(() => {});
    cell.node.scrollIntoView();
    panel.content.mode = 'command';
    runFrom(cell);
  }
}
