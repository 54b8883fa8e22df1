// Brings a page of the book to life, from the data about its cells that site/page.py has put in it.
import { Cell } from './cell.js';
import { showProgress } from './progress.js';
import { download, workPanel } from './work.js';

function enliven(data) {
  const { lesson: name, whole, cells } = JSON.parse(data.textContent);
  const lesson = { name, everything: false, download: report => download(lesson, report) };
  lesson.cells = cells.map((about, index) => new Cell(lesson, index, about));
  if (whole) {
    lesson.cells.forEach(cell => cell.offerEditing());
    if (cells.length) data.after(workPanel(lesson));
  }
  lesson.cells.forEach(cell => cell.explorers.forEach(explorer => explorer.begin()));
  return lesson;
}

const data = document.querySelector('script.fd-cells');
showProgress(data && enliven(data));
