// What is on the slide now shown, as the browser has laid it out. slides.py judges it.
async () => {
  const panel = jupyterapp.shell.currentWidget;
  const all = selector =>
    [...panel.node.querySelectorAll('.fd-heading, .jp-deck-mod-onscreen')]
      .flatMap(part => [...part.querySelectorAll(selector)])
      .filter(node => node.checkVisibility());
  const box = node => node.getBoundingClientRect();
  const most = numbers => Math.max(0, ...numbers);
  const frame = () => new Promise(requestAnimationFrame);
  const heading = () => all('h1, h2, h3, h4').find(node => box(node).top < 0.1 * innerHeight);

  await Promise.allSettled(all('img').map(img => img.decode()));
  for (let i = 0; i < 30 && (i < 3 || !heading()); i++) await frame();
  panel.content.outerNode.scrollTop = 0;

  const sizes = {};
  for (const node of all('*:not(mjx-container *, style, sub, sup, option)')) {
    const speaks = [...node.childNodes].some(part => part.nodeType === Node.TEXT_NODE && part.data.trim());
    if (!speaks && !node.matches('mjx-container, select')) continue;
    const kind = node.closest('.widget-box, .jp-OutputArea-output:has(img)') ? 'labels'
      : node.closest('pre, code, .cm-editor') ? 'code' : 'text';
    sizes[kind] = Math.min(sizes[kind] ?? Infinity, parseFloat(getComputedStyle(node).fontSize));
  }

  const words = node => {
    const prose = node.cloneNode(true);
    prose.querySelectorAll('mjx-container, table, pre, h1, h2, h3, h4, details').forEach(part => part.remove());
    return prose.textContent.match(/\S*\p{L}\S*/gu)?.length ?? 0;
  };

  const pictures = all('.jp-OutputArea img').map(img => {
    const width = Math.min(box(img).width, (box(img).height * img.naturalWidth) / img.naturalHeight);
    const explorer = !!img.closest('.jp-Cell').querySelector('.fd-run');
    return { explorer, width, scale: width / (parseFloat(img.getAttribute('width')) || img.naturalWidth) };
  });

  // A break is a step to the left, longer than any kern: in a formula, or on to its punctuation.
  const isBroken = formula => {
    const parts = [...formula.querySelectorAll('mjx-math > :not(mjx-break)')].map(box);
    const after = formula.nextSibling;
    if (after?.nodeType === Node.TEXT_NODE && /^[.,;:?!)]/.test(after.data)) {
      const mark = new Range();
      mark.setStart(after, 0);
      mark.setEnd(after, 1);
      parts.push(box(mark));
    }
    return parts.some((part, i) => i && part.left < parts[i - 1].left - 30);
  };

  const room = box(panel.content.outerNode);
  const blocks = all('.jp-InputArea, .jp-OutputArea-child');
  const scrollers = all('.cm-scroller, .jp-RenderedHTMLCommon, .jp-OutputArea-output, .widget-box');
  return {
    heading: !!heading(),
    empty: !all('p, li, table, summary, .cm-editor, .jp-OutputArea-child').length,
    below: most(blocks.map(node => box(node).bottom - Math.min(room.bottom, innerHeight))),
    beyond: most([
      ...all('mjx-math, table').map(node => box(node).right - room.right),
      ...scrollers.map(node => node.scrollWidth - node.clientWidth),
    ]),
    broken: all('.jp-MarkdownOutput mjx-container:not([display=true])').some(isBroken),
    sizes,
    pictures,
    words: all('.jp-MarkdownOutput').reduce((sum, node) => sum + words(node), 0),
    paragraph: most(all('.jp-MarkdownOutput :is(p, li)').map(words)),
    codeLines: all('.cm-line').length,
    drawingCode: all('.jp-Cell:has(.jp-OutputArea img) .cm-editor').some(code =>
      /\b(plt|plots|ax)\./.test(code.innerText)),
  };
}
