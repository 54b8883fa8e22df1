// Find the passages that match a query, and put first the page that teaches it.
// `Stemmer` and `stopwords` come from Sphinx's language_data.js.
const stemmer = new Stemmer();
const stems = new Map();
const LONGEST_TERM = 5; // words. A longer phrase in bold is emphasis.
export const FORMULA = /(\\\(.*?\\\))/s;
export const WORD = /([\p{L}\p{N}]+)/u;

export function stem(word) {
  if (!stems.has(word)) stems.set(word, stemmer.stemWord(word.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '')));
  return stems.get(word);
}

const odd = (_, k) => k % 2;

/** The stems of a text's words, without those in formulae and those as common as "the". */
export function wordsOf(text) {
  const prose = text.split(FORMULA).filter((_, k) => k % 2 === 0).join(' ');
  const words = prose.replace(/['’]s\b/g, '').split(WORD).filter(odd);
  return words.filter(word => !stopwords.has(word.toLowerCase())).map(stem);
}

/** A page as a list of passages: its headings, paragraphs and lines of code. */
export function read(name, html) {
  const body = new DOMParser().parseFromString(html, 'text/html').body;
  body.querySelectorAll('.headerlink, details.hide, .cell_output').forEach(node => node.remove());
  const passages = [...body.querySelectorAll('section :is(h1, h2, h3, h4, p, pre)')].flatMap(node => {
    const section = node.closest('section');
    const bold = [...node.querySelectorAll('strong')].map(each => wordsOf(each.textContent));
    // An entry of a glossary starts with its term, and ends with a link to the page that teaches it.
    const isEntry = node.firstChild?.nodeName === 'STRONG' && node.lastChild.matches?.('a.internal');
    const common = {
      kind: { H1: 'title', P: 'prose', PRE: 'code' }[node.tagName] ?? 'heading',
      link: `${encodeURIComponent(name)}.html#${section.id}`,
      heading: section.querySelector('h1, h2, h3, h4, h5, h6')?.textContent,
      terms: bold.filter(words => words.length <= LONGEST_TERM),
      taughtAt: isEntry ? node.lastChild.getAttribute('href') : '',
    };
    const texts = common.kind === 'code' ? node.textContent.split('\n') : [node.textContent];
    return texts.map(text => ({ ...common, text, words: wordsOf(text) }));
  });
  return { file: `${encodeURIComponent(name)}.html`, title: body.querySelector('h1')?.textContent ?? name, passages };
}

/** The pages that match, best first, each with its best passage and a test for the words to mark. */
export function rank(pages, query) {
  const all = pages.flatMap(page => page.passages);
  // A word that the book does not have is taken as the start of one.
  const tests = [...new Set(wordsOf(query))].map(wanted =>
    all.some(({ words }) => words.includes(wanted)) ? word => word === wanted : word => word.startsWith(wanted),
  );
  const has = words => tests.length > 0 && tests.every(test => words.some(test));
  // How much of a name the query is: "ghost" is half of "ghost node". A lesson's number is no word.
  const share = words => (has(words) ? tests.length / Math.max(tests.length, words.filter(isNaN).length) : 0);
  const best = (list, value) => Math.max(0, ...list.map(value));
  const defines = passage => best(passage.terms, share);
  const entries = all.filter(passage => passage.taughtAt && defines(passage));

  const results = pages.flatMap((page, order) => {
    if (!has(page.passages.flatMap(passage => passage.words))) return [];
    const found = page.passages.filter(passage => has(passage.words));
    const named = kind => best(found, passage => (passage.kind === kind ? share(passage.words) : 0));
    const pointers = entries.filter(entry => entry.taughtAt.split('#')[0] === page.file);
    const score =
      60 * named('title') +
      30 * best(found, passage => (passage.taughtAt ? 0.2 : 1) * defines(passage)) +
      30 * best(pointers, defines) +
      10 * named('heading') +
      3 * Math.log1p(found.length) -
      (5 * order) / pages.length;
    const worth = passage =>
      tests.filter(test => passage.words.some(test)).length * 10 +
      (passage.kind === 'prose' ? 2 : 0) +
      (defines(passage) ? 2 + defines(passage) : 0) +
      (pointers.some(entry => entry.taughtAt === passage.link) ? 1 : 0);
    const passage = page.passages.reduce((a, b) => (worth(b) > worth(a) ? b : a));
    return [{ page, passage, score, matches: word => tests.some(test => test(stem(word))) }];
  });
  return results.sort((a, b) => b.score - a.score);
}
