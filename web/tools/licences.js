import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Returns the licences and notices of some packages, as one text.
 * @param {string[][]} packages The name and the folder of each. Repeats are ignored.
 */
export function licencesIn(packages) {
  const folders = new Map(packages.map(([name, folder]) => [name, folder]));
  const notices = [...folders].sort().flatMap(([name, folder]) => {
    const files = readdirSync(folder).filter((file) => /^(LICENSE|NOTICE)/.test(file));
    return files.map((file) => `==== ${name}: ${file}\n\n${readFileSync(join(folder, file), 'utf8')}\n`);
  });
  return notices.join('');
}
