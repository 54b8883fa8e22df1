// fdlib's JupyterLab extension. JupyterLab asks an extension for `init` and `get`, which a bundler
// usually writes. With these two written out, the other files are served just as they are.
// They must not lie in a folder named "static", which browsers are told to cache for ever.
(() => {
  const here = document.currentScript.src;
  const beside = name => new URL(name, here).href;
  let shared;

  /** One of JupyterLab's own packages. */
  const lab = async name => (await Object.values(shared[name])[0].get())();

  async function plugin() {
    const [{ PageConfig }, notebook, { ToolbarButton }, slides, run, keys, access] = await Promise.all([
      lab('@jupyterlab/coreutils'),
      lab('@jupyterlab/notebook'),
      lab('@jupyterlab/ui-components'),
      import(beside('slides.js')),
      import(beside('run.js')),
      import(beside('keys.js')),
      import(beside('access.js')),
    ]);
    // Only a site that `fdlib site` built has this option.
    const live = PageConfig.getOption('fdlibCourseUrl') ? await import(beside('live.js')) : null;
    await live?.prepare(PageConfig, await lab('@lumino/widgets'));
    const [work, apputils, services] = live
      ? await Promise.all([import(beside('work.js')), lab('@jupyterlab/apputils'), lab('@jupyterlab/services')])
      : [];
    for (const href of ['slides.css', 'run.css', 'access.css', ...(live ? ['live.css'] : [])].map(beside)) {
      document.head.append(Object.assign(document.createElement('link'), { rel: 'stylesheet', href }));
    }
    return {
      id: 'fdlib:lessons',
      autoStart: true,
      requires: [notebook.INotebookTracker, notebook.INotebookCellExecutor, ...(live ? [services.IDefaultDrive] : [])],
      activate(app, panels, executor, drive) {
        work?.protect(app, drive, apputils);
        const equip = async panel => {
          await panel.context.ready;
          slides.dress(panel);
          access.assist(panel);
          const runFrom = run.offer(panel, executor, ToolbarButton);
          live?.attend(app, panel, runFrom);
        };
        keys.giveArrowsToControls();
        live?.follow(panels);
        panels.forEach(equip);
        panels.widgetAdded.connect((_, panel) => equip(panel));
      },
    };
  }

  (window._JUPYTERLAB ??= {}).fdlib = {
    init: scope => void (shared = scope),
    get: () => plugin().then(made => () => ({ __esModule: true, default: made })),
  };
})();
