// Calls to the daemon. Paths are relative, so the page works under any prefix.

/** @import { Query } from '../address.js' */

import { withQuery } from '../address.js';
import { el } from '../ui/dom.js';
import { authorization, logIn } from './token.js';

const UNREACHABLE = 'The server cannot be reached.';

/**
 * @typedef {object} Options
 * @property {Query} [query]
 * @property {unknown} [json]
 * @property {Blob | string} [body]
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 * @property {(fraction: number) => void} [onProgress] of the upload
 */

/** A refusal by the server; its message is the problem's `detail`. */
export class Problem extends Error {
  /**
   * @param {number} status
   * @param {Record<string, any>} body
   */
  constructor(status, body) {
    super(body.detail ?? `The server answered ${status}.`);
    this.status = status;
    this.body = body;
  }
}

/**
 * @param {string} method
 * @param {string} path below `v1/`
 * @param {Options} options
 * @returns {Promise<Response>}
 */
async function request(method, path, options) {
  const url = withQuery(`v1/${path}`, options.query);
  const body = options.json === undefined ? options.body : JSON.stringify(options.json);
  const { signal, onProgress } = options;
  for (;;) {
    const init = { method, body, signal, headers: { ...options.headers, ...authorization() } };
    const sent = onProgress ? sendWithProgress(url, init, onProgress) : fetch(url, init);
    const response = await sent.catch((error) => {
      throw signal?.aborted ? error : new Error(UNREACHABLE, { cause: error });
    });
    if (response.ok) return response;
    const problem = new Problem(response.status, await response.json().catch(() => ({})));
    if (problem.status !== 401) throw problem;
    const tokenIsNew = authorization().Authorization !== init.headers.Authorization;
    if (!tokenIsNew && !(await logIn(problem.message))) throw problem;
  }
}

/**
 * `fetch` cannot tell how far an upload has come.
 * @param {string} url
 * @param {{method: string, body?: Blob | string, headers: Record<string, string>}} init
 * @param {(fraction: number) => void} onProgress
 * @returns {Promise<Response>}
 */
function sendWithProgress(url, { method, body, headers }, onProgress) {
  return new Promise((resolve, reject) => {
    const transfer = new XMLHttpRequest();
    transfer.open(method, url);
    for (const [name, value] of Object.entries(headers)) transfer.setRequestHeader(name, value);
    transfer.upload.onprogress = ({ loaded, total }) => onProgress(total ? loaded / total : 1);
    transfer.onload = () => resolve(new Response(transfer.response, { status: transfer.status }));
    transfer.onerror = reject;
    transfer.send(body);
  });
}

/**
 * The JSON answer, or null where there is none.
 * @param {string} method
 * @param {string} path
 * @param {Options} [options]
 * @returns {Promise<any>}
 */
export async function call(method, path, options = {}) {
  const response = await request(method, path, options);
  return response.status === 204 ? null : response.json();
}

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [signal]
 */
export function get(path, query, signal) {
  return call('GET', path, { query, signal });
}

/**
 * @param {string} path
 * @param {Query} [query]
 * @param {AbortSignal} [signal]
 */
export async function getBytes(path, query, signal) {
  return new Uint8Array(await (await request('GET', path, { query, signal })).arrayBuffer());
}

/**
 * Saves an answer as a file. A plain link would not carry the token.
 * @param {string} path
 * @param {Query} query
 * @param {string} fileName
 */
export async function download(path, query, fileName) {
  const href = URL.createObjectURL(await (await request('GET', path, { query })).blob());
  el('a', { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
