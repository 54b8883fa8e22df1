// A lesson's answers as a whole: their download, and those whose cell is no longer on the site.
import course from './course.js';
import { button, element, root } from './dom.js';
import { showVersion } from './editor.js';
import * as store from './store.js';

const newId = () => crypto.getRandomValues(new Uint32Array(2)).join('-');
const textCell = (cell_type, source) => ({ cell_type, id: newId(), metadata: {}, source });
const codeCell = (id, source) => ({ ...textCell('code', source), id, outputs: [], execution_count: null });

/** Raw cells, so that Run All uses only the version that was in the text box. */
const keep = (versions, words) => versions.flatMap(({ text }) => [textCell('markdown', words), textCell('raw', text)]);

/** Work on this lesson that has no text box now, and work on lessons that the site no longer has. */
function strays(lesson) {
  const hasBox = id => lesson.cells.some(cell => cell.about.id === id && cell.input);
  const isStray = version => (version.lesson === lesson.name ? !hasBox(version.cell) : !(version.lesson in course.exercises));
  return store.versions().filter(version => version.text !== version.given && isStray(version));
}

async function original(lesson) {
  const options = { cache: 'no-cache', signal: AbortSignal.timeout(10_000) };
  const reply = await fetch(new URL(`live/files/${lesson.name}`, root), options);
  return reply.json();
}

/** Save the lesson's notebook with the text that is on the page. `report` gets any problem. */
export async function download(lesson, report) {
  const notebook = await original(lesson).catch(() => {
    const words = 'The lesson could not be fetched, so the download has its code and your answers, but no prose.';
    report.append(element('p', { className: 'fd-problem' }, words));
    const cells = lesson.cells.map(({ about }) => codeCell(about.id, about.source));
    return { nbformat: 4, nbformat_minor: 5, metadata: {}, cells };
  });
  for (const { about, text, editor } of lesson.cells) {
    const others = keep(editor?.otherVersions ?? [], 'Another version of the cell above:');
    if (text === about.source && !others.length) continue;
    const at = notebook.cells.findIndex(cell => cell.id === about.id && cell.cell_type === 'code');
    const mine = { ...codeCell(at < 0 ? newId() : about.id, text), metadata: notebook.cells[at]?.metadata ?? {} };
    if (at < 0) notebook.cells.push(mine, ...others); // the site was rebuilt while this page was open
    else notebook.cells.splice(at, 1, mine, ...others);
  }
  notebook.cells.push(...keep(strays(lesson), 'Your work on a cell that the course no longer has:'));
  const href = URL.createObjectURL(new Blob([JSON.stringify(notebook, null, 1)], { type: 'application/x-ipynb+json' }));
  element('a', { href, download: lesson.name }).click();
  setTimeout(URL.revokeObjectURL, 60_000, href);
}

/** The box at the end of a lesson. */
export function workPanel(lesson) {
  const [report, list] = [element('div', { role: 'status' }), element('div')];
  const everything = element('input', { type: 'checkbox', onchange: () => (lesson.everything = everything.checked) });
  store.watch(() => {
    const opening = version => `Your work on a cell of ${version.lesson} that the course no longer has`;
    list.replaceChildren(...strays(lesson).map(version => showVersion(version, opening(version))));
  });
  return element(
    'div',
    { className: 'fd-work mathjax_ignore', role: 'group', ariaLabel: 'Your work on this page' },
    element(
      'p',
      {},
      'What you type on this page is saved in this browser only, apart from the notebook that ▶ Run lesson opens. ',
      element('a', { href: new URL('your-work.html', root) }, 'What erases it?'),
    ),
    element('div', { className: 'fd-actions' }, button('Download notebook', () => download(lesson, report))),
    report,
    element('p', {}, 'Before a cell runs, the page runs the earlier lines that the cell seems to need. That is a guess.'),
    element('label', {}, everything, ' Run every earlier cell instead (slower)'),
    list,
  );
}
