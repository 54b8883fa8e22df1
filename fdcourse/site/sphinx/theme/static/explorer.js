// The main slider of each explorer in the book, which shows frames that were drawn beforehand.
for (const explorer of document.querySelectorAll('.fd-explorer')) {
  const part = selector => explorer.querySelector(selector);
  const frames = JSON.parse(part('script').textContent);
  const slider = part('input');
  const picture = part('.fd-picture > img');
  const loaded = new Map();
  const wanted = () => Number(slider?.value ?? 0);
  let asked = 0;
  let shown = 0;

  function load(index) {
    if (!loaded.has(index)) {
      const image = Object.assign(new Image(), { src: `frames/${frames[index].file}` });
      const ready = new Promise((resolve, reject) => {
        image.onload = () => resolve(image);
        image.onerror = reject;
      });
      ready.catch(() => loaded.delete(index));
      loaded.set(index, ready);
    }
    return loaded.get(index);
  }

  const loadNear = reach => frames.forEach((_, i) => Math.abs(i - wanted()) <= reach && load(i));

  /** A phone shows the panels one below another, each cut from the same picture. */
  function cut(panes, source) {
    const box = part('.fd-panes');
    while (box.children.length > panes.length) box.lastChild.remove();
    panes.forEach(([left, right], i) => {
      const pane = box.children[i] ?? box.appendChild(document.createElement('div'));
      const image = pane.firstChild ?? pane.appendChild(new Image());
      pane.style.cssText = `--left: ${left}; --share: ${right - left}`;
      Object.assign(image, { src: source, alt: '', className: 'dark-light' });
    });
  }

  function say(verdict, tone) {
    part('.fd-verdict').textContent = verdict;
    part('.fd-verdict').dataset.tone = tone;
  }

  /** The words change with the picture, and a slow frame never covers one that was asked for later. */
  async function show() {
    const frame = frames[wanted()];
    const turn = ++asked;
    slider?.setAttribute('aria-valuetext', frame.stop);
    if (slider) part('output').textContent = frame.stop;
    const image = await load(wanted()).catch(() => null);
    if (turn < shown) return;
    shown = turn;
    if (!image) return say('This picture could not be fetched. Check the network, and move again.', 'bad');
    Object.assign(picture, { src: image.src, alt: frame.alt });
    cut(frame.panes, image.src);
    part('.fd-title').textContent = frame.title;
    say(frame.verdict, frame.tone);
  }

  slider?.addEventListener('input', () => {
    show();
    loadNear(8);
  });
  const nearby = new IntersectionObserver(
    entries => {
      if (!entries.some(entry => entry.isIntersecting)) return;
      nearby.disconnect();
      show();
      loadNear(2);
    },
    { rootMargin: '800px' },
  );
  nearby.observe(explorer);
}
