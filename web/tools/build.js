// Builds the package into dist/. With --sizes, it also tells what takes the space.

import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, constants, gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { licencesIn } from './licences.js';
import { addTrampoline } from './trampoline.js';

process.chdir(join(import.meta.dirname, '..'));

/** @param {string[]} args */
function go(...args) {
  const env = { ...process.env, GOOS: 'js', GOARCH: 'wasm' };
  return execFileSync('go', args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();
}

/** Go's support script must be that of the compiler. It is wrapped so that `globalThis` and `fs` are not the real ones. @param {string} goRoot */
function goRuntime(goRoot) {
  const script = readFileSync(join(goRoot, 'lib/wasm/wasm_exec.js'), 'utf8');
  const contents = `export default function (globalThis, setTimeout) {\n${script}\nconst { fs, Go } = globalThis;\nreturn new Go();\n}`;
  return /** @type {import('esbuild').Plugin} */ ({
    name: 'go',
    setup(plugin) {
      plugin.onResolve({ filter: /^go:runtime$/ }, () => ({ path: 'wasm_exec.js', namespace: 'go' }));
      plugin.onLoad({ filter: /./, namespace: 'go' }, () => ({ contents }));
    },
  });
}

/** Returns the licences of Weft and of all that is compiled into the module. @param {string} goRoot */
function licences(goRoot) {
  const modules = go('list', '-deps', '-f', '{{with .Module}}{{.Path}}\t{{.Dir}}{{end}}', './engine').split('\n').filter(Boolean);
  return licencesIn([...modules, `Go\t${goRoot}`].map((line) => line.split('\t')));
}

/** @param {ReturnType<typeof addTrampoline>} built */
function printSizes({ module, sizes }) {
  const packages = new Map([['(data and tables)', module.length - sizes.reduce((sum, { bytes }) => sum + bytes, 0)]]);
  for (const { name, bytes } of sizes) {
    const owner = name.replace(/^(\w+\.)+(com|org|in)_/, '').split('.')[0];
    packages.set(owner, (packages.get(owner) ?? 0) + bytes);
  }
  const largest = [...packages].sort((a, b) => b[1] - a[1]).slice(0, 30);
  const brotli = brotliCompressSync(module, { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } });
  const totals = [['total', module.length], ['gzip', gzipSync(module, { level: 9 }).length], ['brotli', brotli.length]];
  for (const [name, bytes] of [...largest, ...totals]) console.log(`${(Number(bytes) / 1e6).toFixed(2).padStart(6)} MB  ${name}`);
}

const goRoot = go('env', 'GOROOT');
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');
// The linker's own stripping would drop the names that the trampoline needs; it strips them itself.
go('build', '-trimpath', '-buildvcs=false', '-o', 'build/engine.wasm', './engine');
const built = addTrampoline(readFileSync('build/engine.wasm'));
writeFileSync('dist/weft.wasm', built.module);
writeFileSync('dist/LICENSES.txt', licences(goRoot));
await build({ entryPoints: ['src/index.ts'], outfile: 'dist/index.js', bundle: true, format: 'esm', target: 'es2022', plugins: [goRuntime(goRoot)] });
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'src'], { stdio: 'inherit' });
if (process.argv.includes('--sizes')) printSizes(built);
