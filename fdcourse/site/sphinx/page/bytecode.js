// Much of Python's start goes into compiling the modules that it imports. So the worker keeps their
// bytecode in the browser's cache for the next page. Where that fails, the start is only slower.
const FOLDER = '/bytecode';
const RECORD = `import sys; sys.pycache_prefix, sys.dont_write_bytecode = "${FOLDER}", False`;
// The sources get new dates on each page. Flag 1 in a file's header says not to check them (PEP 552).
const PACK = `
import io, pathlib, zipfile
with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
    for path in pathlib.Path("${FOLDER}").rglob("*.pyc"):
        content = bytearray(path.read_bytes())
        content[4] = 1
        archive.writestr(str(path.relative_to("${FOLDER}")), content)
        path.unlink()
packed.getvalue()`;

/** Call `imports` and return its result. `edition` is an address that changes with any module. */
export async function withBytecode(pyodide, edition, imports) {
  const cache = await self.caches?.open(`fdlib-bytecode:${edition.pathname}`).catch(() => null);
  if (!cache) return imports();
  let isKept = true;
  try {
    const archive = await (await cache.match(edition)).arrayBuffer();
    pyodide.unpackArchive(archive, 'zip', { extractDir: FOLDER });
  } catch {
    isKept = false;
  }
  pyodide.runPython(RECORD);
  const result = imports();
  pyodide.runPython('sys.dont_write_bytecode = True'); // a lesson's own modules have no edition
  const keep = async () => {
    await cache.delete(edition, { ignoreSearch: true });
    const packed = pyodide.runPython(PACK);
    const reply = new Response(packed.toJs());
    packed.destroy();
    await cache.put(edition, reply);
  };
  if (!isKept) setTimeout(() => keep().catch(() => {}), 1500); // after the first picture
  return result;
}
