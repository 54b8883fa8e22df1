// What the slides and the run button both need to know about a cell.

/** Whether an output is the controls of an explorer, live or as a saved notebook holds them. */
export const isControls = output =>
  String(output.data['text/plain']).startsWith('Run this cell to get the controls');

/** The models of a cell's outputs. */
export function outputs(cell) {
  const list = cell.model.outputs;
  return Array.from({ length: list?.length ?? 0 }, (_, i) => list.get(i));
}
