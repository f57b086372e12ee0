import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/**
 * Returns the path that a variable holds, or else that of a program on the PATH.
 * @param {string} variable
 * @param {string[]} names
 */
function find(variable, names) {
  const onPath = (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env[variable] || onPath.find(existsSync);
  if (!path) throw new Error(`these tests need ${names[0]}: put it on the PATH, or set ${variable} to its path`);
  return path;
}

/** Starts Chromium under Playwright. */
export function launch() {
  const executablePath = find('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe']);
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}

/** Starts Firefox under Puppeteer, since Playwright drives only a build of its own. */
export async function launchFirefox() {
  const { default: puppeteer } = await import('puppeteer-core');
  return puppeteer.launch({ browser: 'firefox', executablePath: find('FIREFOX', ['firefox', 'firefox-esr', 'firefox.exe']), timeout: 120_000 });
}
