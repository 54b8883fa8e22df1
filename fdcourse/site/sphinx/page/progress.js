// Show in the contents which exercises the reader has solved.
import course from './course.js';
import { element, root } from './dom.js';
import * as store from './store.js';

function mark(node, words, spoken) {
  node.querySelector('.fd-solved')?.remove();
  if (!words) return;
  const parts = [element('span', { ariaHidden: 'true' }, words), element('span', { className: 'visually-hidden' }, `, ${spoken}`)];
  node.append(element('span', { className: 'fd-solved', title: spoken }, ...parts));
}

function markLessons(isFrontPage) {
  const links = [...document.querySelectorAll(`.bd-docs-nav a${isFrontPage ? ', article a:not(.fd-button)' : ''}`)];
  for (const [lesson, cells] of Object.entries(course.exercises)) {
    const page = new URL(lesson.replace(/ipynb$/, 'html'), root).pathname;
    const solved = cells.filter(cell => store.isSolved(lesson, cell)).length;
    for (const link of links.filter(each => each.pathname === page && !each.hash)) {
      mark(link, solved && `✔ ${solved}/${cells.length}`, `${solved} of ${cells.length} exercises solved`);
    }
  }
}

/** A section is solved when all the exercises in it are. One that has subsections shows a count. */
function markSections(lesson) {
  const exercises = lesson.cells.filter(cell => cell.about.exercise && cell.node);
  for (const section of document.querySelectorAll('article section section')) {
    const inside = exercises.filter(cell => section.contains(cell.node));
    const solved = inside.filter(cell => store.isSolved(lesson.name, cell.about.id)).length;
    const [words, spoken] =
      inside.length > 1 ? [`✔ ${solved}/${inside.length}`, `${solved} of ${inside.length} solved`] : ['✔', 'solved'];
    const entries = document.querySelectorAll(`.bd-sidebar-secondary a[href="#${CSS.escape(section.id)}"]`);
    const heading = section.querySelector('h2, h3, h4, h5, h6');
    for (const node of [heading, ...entries]) if (node) mark(node, solved && words, spoken);
  }
}

export function showProgress(lesson) {
  store.watch(() => {
    markLessons([root.pathname, `${root.pathname}index.html`].includes(location.pathname));
    if (lesson) markSections(lesson);
  });
}
