// What a cell showed when it ran (see fdcourse/page/run.py), as elements of the page.
import { element } from './dom.js';

function reply({ text, status, evidence }) {
  const [, heading, message] = text.trim().match(/^(.*?: [a-z ]+\.)(.*)$/s) ?? [text, '', text];
  const parts = message.split(/`([^`]+)`/).map((part, i) => (i % 2 ? element('code', {}, part) : part));
  const node = element('div', { className: 'fd-reply' }, element('p', {}, element('b', {}, heading), ...parts));
  node.dataset.status = status;
  if (evidence) node.append(element('pre', { tabIndex: 0 }, evidence));
  return node;
}

export function showOutput(output) {
  if (output.kind === 'reply') return reply(output);
  if (output.kind === 'figure') {
    return element('img', { src: `data:image/png;base64,${output.png}`, alt: output.text || 'The figure that this cell drew.' });
  }
  if (output.kind === 'note') return element('p', { className: 'fd-note' }, output.text);
  return element('pre', { className: `fd-${output.kind}`, tabIndex: 0 }, output.text.trimEnd());
}
