// Python, on a thread of its own. The page's requests are answered one at a time by fdcourse.page.
import course from './course.js';

const root = new URL('../../', import.meta.url);
const indexURL = new URL(`${course.pyodide}/`, root).href;
const AT_START = ['numpy', 'scipy', 'matplotlib', 'traitlets'];
const fetched = new Set();
const plainFetch = fetch;
let pyodide, requests;
let bytes = 0;
let reported = 0;

/** Count what arrives, including what Pyodide fetches for itself. */
self.fetch = async (...request) => {
  const reply = await plainFetch(...request);
  const count = new WritableStream({
    write(chunk) {
      bytes += chunk.length;
      if (bytes - reported > 200_000) postMessage({ bytes: (reported = bytes) });
    },
  });
  reply.clone().body?.pipeTo(count).catch(() => {});
  return reply;
};

async function get(address, options) {
  const reply = await fetch(address, options);
  if (!reply.ok) throw new Error(`${reply.status} for ${address}`);
  return reply;
}

const content = async (address, options) => new Uint8Array(await (await get(address, options)).arrayBuffer());

/**
 * Fetch the wheels while the runtime starts, and simply unpack them. Pyodide's own `loadPackage`
 * would also compile each of SciPy's hundred or so extension modules, of which we import few.
 */
async function start() {
  const [lock, { wheels }, { loadPyodide }] = await Promise.all([
    get(`${indexURL}pyodide-lock.json`).then(reply => reply.json()),
    get(new URL('live/course.json', root), { cache: 'no-cache' }).then(reply => reply.json()),
    import(`${indexURL}pyodide.mjs`),
  ]);
  const names = new Set(AT_START);
  for (const name of names) {
    for (const other of lock.packages[name].depends) names.add(other.replace(/[-_.]+/g, '-').toLowerCase());
  }
  const addresses = [
    ...[...names].map(name => indexURL + lock.packages[name].file_name),
    ...wheels.map(path => new URL(`live/${path}`, root)),
  ];
  const runtime = loadPyodide({ indexURL, env: { MPLBACKEND: 'Agg' } });
  let archives;
  [pyodide, ...archives] = await Promise.all([runtime, ...addresses.map(each => content(each))]);
  postMessage({ stage: 'starting' });
  const extractDir = pyodide.runPython('import site; site.getsitepackages()[0]');
  for (const archive of archives) pyodide.unpackArchive(archive, 'zip', { extractDir });
  for (const name of names) pyodide.loadedPackages[lock.packages[name].name] = 'default channel';
  pyodide.setStdin({ error: true });
  requests = pyodide.runPython('import fdcourse.page; fdcourse.page.start()');
  postMessage({ stage: 'ready' });
}

/** Fetch the packages that some code imports, and the course's files that it names. */
async function provideFor(code) {
  const imports = code.match(/^[ \t]*(?:import [\w., ]+|from \w[\w.]* import)/gm) ?? [];
  for (const line of imports) {
    const statement = line.trim().replace(/^from (\S+) import$/, 'import $1');
    const failures = [];
    await pyodide.loadPackagesFromImports(statement, { errorCallback: words => failures.push(words) });
    if (failures.length) throw new Error(failures.join(' '));
  }
  for (const path of course.files) {
    const stem = path.split('/').at(-1).replace(/\.[^.]*$/, '');
    if (fetched.has(path) || !code.includes(stem)) continue;
    const address = new URL(`live/files/${path.split('/').map(encodeURIComponent).join('/')}`, root);
    const file = await content(address, { cache: 'no-cache' });
    const place = `${pyodide.FS.cwd()}/${path}`;
    pyodide.FS.mkdirTree(place.replace(/\/[^/]*$/, ''));
    pyodide.FS.writeFile(place, file);
    pyodide.runPython('import importlib; importlib.invalidate_caches()');
    fetched.add(path);
    if (path.endsWith('.py')) await provideFor(new TextDecoder().decode(file));
  }
}

async function answer({ id, request, details }) {
  const ask = name => JSON.parse(requests.answer(name, JSON.stringify(details)));
  if (request === 'run') await provideFor(ask('code'));
  postMessage({ id, result: ask(request) });
}

const fail = error => postMessage({ failure: String(error?.message ?? error).trim().split('\n').at(-1) });
let queue = start().catch(fail);
onmessage = ({ data }) => (queue = queue.then(() => requests && answer(data)).catch(fail));
