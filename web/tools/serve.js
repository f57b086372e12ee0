import { context } from 'esbuild';

/**
 * Serves a folder's files on loopback.
 * @param {string} folder
 * @param {number} port 0 for any that is free.
 */
export async function serve(folder, port) {
  const server = await context({ logLevel: 'silent' });
  const bound = await server.serve({ servedir: folder, host: '127.0.0.1', port });
  return { url: `http://127.0.0.1:${bound.port}/`, close: () => server.dispose() };
}
