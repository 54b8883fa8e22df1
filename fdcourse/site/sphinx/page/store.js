// The reader's work, in the browser's localStorage.
//
// A stored version of a cell is never changed. An edit adds a version under a new key, and only then
// removes the one version that the reader was looking at and edited. So two tabs need no lock: if
// both edit a cell, it simply has two versions, and the page shows both.
//
//   fdlib:SITE|answer|LESSON|CELL|RANDOM   {text, given, time}; `given` is the lesson's own text
//   fdlib:SITE|solved|LESSON|CELL          true
import { root } from './dom.js';

const SITE = `fdlib:${root.pathname}`; // several sites may share a host
const keyOf = (...parts) => [SITE, ...parts.map(encodeURIComponent)].join('|');
const unsaved = new Map(); // what the browser refused to store, which lasts as long as this page
const listeners = [];

function read(key) {
  try {
    return unsaved.get(key) ?? JSON.parse(localStorage.getItem(key));
  } catch {
    return null;
  }
}

function write(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    unsaved.delete(key);
  } catch {
    unsaved.set(key, value);
  }
  return !unsaved.has(key);
}

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

/** The versions of a cell, of a lesson's cells, or of all lessons, newest first. */
export function versions(...lessonAndCell) {
  const start = `${keyOf('answer', ...lessonAndCell)}|`;
  return [...storedKeys(), ...unsaved.keys()]
    .filter(key => key.startsWith(start))
    .map(key => {
      const [lesson, cell] = key.split('|').slice(-3).map(decodeURIComponent);
      return { ...read(key), key, lesson, cell };
    })
    .filter(version => typeof version.text === 'string')
    .sort((a, b) => b.time - a.time);
}

export function remove(key) {
  if (unsaved.delete(key)) return;
  try {
    localStorage.removeItem(key);
  } catch {} // then it stays, which loses nothing
}

/** Add a version in place of the version `edited`, if any, and return it. Without a `time` it is the newest. */
export function save({ lesson, cell, text, given, time }, edited) {
  const key = keyOf('answer', lesson, cell, crypto.getRandomValues(new Uint32Array(2)).join('-'));
  time ??= Math.max(Date.now(), (versions(lesson, cell)[0]?.time ?? 0) + 1);
  const isSaved = write(key, { text, given, time });
  // While saving fails, the last version that did reach the storage has to stay there.
  const older = edited ? [edited.key, ...(edited.older ?? [])] : [];
  const staying = older.filter(old => !isSaved && !unsaved.has(old));
  older.filter(old => !staying.includes(old)).forEach(remove);
  return { key, lesson, cell, text, given, time, older: staying };
}

export const isSaved = version => !unsaved.has(version.key);

export const isSolved = (lesson, cell) => read(keyOf('solved', lesson, cell)) === true;

export function markSolved(lesson, cell) {
  write(keyOf('solved', lesson, cell), true);
  changed();
}

export const changed = () => listeners.forEach(listener => listener());

/** Call a function now, and whenever another tab or another part of this page changes the work. */
export function watch(listener) {
  listeners.push(listener);
  listener();
}

addEventListener('storage', ({ key }) => (key === null || key.startsWith(SITE)) && changed());
addEventListener('pageshow', ({ persisted }) => persisted && changed());
addEventListener('beforeunload', event => {
  if ([...unsaved.values()].some(value => value.text !== value.given)) event.preventDefault();
});
