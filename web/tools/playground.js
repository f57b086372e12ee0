// Builds the playground from the package in dist/, into build/playground/. With --serve, it serves that on loopback.

import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { licencesIn } from './licences.js';
import { serve } from './serve.js';

process.chdir(join(import.meta.dirname, '..'));
const { values } = parseArgs({ options: { serve: { type: 'boolean' }, port: { type: 'string', default: '8080' } } });
const outdir = 'build/playground';

rmSync(outdir, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['main.ts', 'worker.ts', 'theme.ts', 'style.css', 'index.html', 'logo.svg'].map((name) => `playground/${name}`),
  outdir,
  alias: { weft: './dist/index.js' },
  loader: { '.html': 'copy', '.svg': 'copy', '.stof': 'text', '.ase': 'text', '.econ': 'text', '.asda': 'text', '.asc': 'text', '.yaml': 'text' },
  bundle: true,
  metafile: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
});
copyFileSync('dist/weft.wasm', `${outdir}/weft.wasm`);
const bundled = Object.keys(metafile.inputs).map((path) => /.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)).filter((match) => match !== null);
writeFileSync(`${outdir}/LICENSES.txt`, readFileSync('dist/LICENSES.txt', 'utf8') + licencesIn(bundled.map(([folder, name]) => [name, folder])));

if (values.serve) {
  try {
    console.log(`The playground is at ${(await serve(outdir, Number(values.port))).url}`);
  } catch (error) {
    console.error(`Cannot serve on port ${values.port}: ${/** @type {Error} */ (error).message}\nChoose another with: npm start -- --port 8081`);
    process.exit(1);
  }
}
