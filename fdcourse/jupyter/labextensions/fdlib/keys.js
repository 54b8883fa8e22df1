// Gives the arrow keys to a slider or menu that has the focus.
// The notebook's shortcuts use the same keys to select another cell. JupyterLab looks for a shortcut
// after the focused element has seen the key, but Notebook 7 does so before, and stops the key there.
const CONTROLS = '.jupyter-widgets :is([role="slider"], select)';

/** Switch the shortcuts off on a control for arrow keys only, so that Shift+Enter still runs a cell. */
export function giveArrowsToControls() {
  const mark = ({ target, key }) => {
    if (target.matches?.(CONTROLS)) {
      target.toggleAttribute('data-lm-suppress-shortcuts', key.startsWith('Arrow'));
    }
  };
  // The shortcuts listen on the document. A capturing listener on the window runs before them.
  window.addEventListener('keydown', mark, { capture: true });
}
