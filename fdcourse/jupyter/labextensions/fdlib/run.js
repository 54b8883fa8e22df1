// The button that runs a lesson and leaves its reader in place. It is in the toolbar, and wherever
// an explorer's controls are missing because the kernel that made them is gone.
import { isControls, outputs } from './cells.js';

const ABOUT = 'Run every cell of this notebook, and stay at this place';

const usesExplorer = cell =>
  cell.model.type === 'code' && /\bexplore\.\w+\(/.test(cell.model.sharedModel.getSource());

/** Keep a cell where it is on the screen, until the reader moves or the result is called. */
function pin(notebook, cell) {
  const top = () => cell.node.getBoundingClientRect().top;
  const start = top();
  const sizes = new ResizeObserver(() => (notebook.outerNode.scrollTop += top() - start));
  notebook.widgets.forEach(each => sizes.observe(each.node));
  const held = new AbortController();
  const release = () => {
    sizes.disconnect();
    held.abort();
  };
  for (const move of ['wheel', 'pointerdown', 'keydown']) {
    document.addEventListener(move, release, { capture: true, signal: held.signal });
  }
  return release;
}

function firstInView(notebook) {
  const edge = notebook.outerNode.getBoundingClientRect().top;
  return notebook.widgets.find(cell => cell.node.getBoundingClientRect().top >= edge) ?? notebook.activeCell;
}

/** Add the buttons, and return what they do: run the lesson, keeping a cell in its place. */
export function offer(panel, executor, ToolbarButton) {
  const notebook = panel.content;
  let running = false;

  /** One at a time, so that the cells below a failure keep their pictures. */
  async function runUntilFailure(cells) {
    // JupyterLab's commands for running cells all scroll to the active one. Its executor does not.
    const options = {
      notebook: notebook.model,
      notebookConfig: notebook.notebookConfig,
      sessionContext: panel.sessionContext,
      onCellExecuted() {},
      onCellExecutionScheduled() {},
    };
    for (const cell of cells) {
      if (cell.isDisposed) continue;
      const ran = await executor.runCell({ cell, ...options }).catch(() => false);
      if (!ran) return cell;
    }
  }

  async function run(from = firstInView(notebook)) {
    if (running) return;
    running = true;
    refresh();
    const release = pin(notebook, from);
    const cells = [...notebook.widgets];
    const goal = cells.slice(cells.indexOf(from)).find(usesExplorer) ?? from;
    try {
      await panel.sessionContext.ready;
      const failed = await runUntilFailure(cells.filter(cell => cell.model.type === 'code'));
      // If the run stopped short of the reader's next explorer, they need to see why.
      if (failed && !panel.isDisposed && cells.indexOf(failed) <= cells.indexOf(goal)) {
        release();
        await notebook.scrollToCell(failed);
      }
    } finally {
      running = false;
      refresh();
      setTimeout(release, 3000); // controls and pictures take their size a little later
    }
  }

  /** Put the button beside an explorer's controls. run.css shows whichever is of use. */
  function addButton(cell, place) {
    let button = place.querySelector('.fd-run');
    if (!button) {
      button = Object.assign(document.createElement('button'), { className: 'fd-run', title: ABOUT });
      button.onclick = () => run(cell);
      place.append(button);
    }
    const label = running ? 'Running the lesson…' : '▶ Run the lesson to get the sliders';
    if (button.textContent !== label) button.textContent = label;
    button.disabled = running;
    // The widget manager's complaint is bare text, where live controls are elements.
    const view = place.querySelector('.jp-OutputArea-output.jupyter-widgets');
    if (view?.firstChild?.nodeType === Node.TEXT_NODE) view.firstChild.remove();
  }

  function refresh() {
    if (panel.isDisposed) return;
    panel.toggleClass('fd-running', running);
    tool.setHidden(!notebook.widgets.some(usesExplorer));
    for (const cell of notebook.widgets) {
      outputs(cell).forEach((output, i) => {
        const place = cell.outputArea?.widgets[i]?.node;
        if (place && isControls(output)) addButton(cell, place);
      });
    }
  }

  const tool = new ToolbarButton({ label: '▶ Run lesson', tooltip: ABOUT, onClick: () => run() });
  tool.addClass('fd-run-tool');
  // Without a state, or a screen reader would call it a toggle button.
  Object.defineProperty(tool, 'pressed', { get() {}, set(_) {} });
  if (!panel.toolbar.insertAfter('cellType', 'fdlib-run', tool)) panel.toolbar.addItem('fdlib-run', tool);
  new MutationObserver(refresh).observe(notebook.node, { childList: true, subtree: true });
  refresh();
  return run;
}
