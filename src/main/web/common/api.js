// Requests to the server. One that fails is sent again, so each must do no harm if it arrives twice.
import {connection, whenReachable} from './connection.js';
import {sleep} from './waiting.js';

/** A request is given up after failing this often in a row, though the server is there. */
const MAX_FAILURES = 5;
const FIRST_PAUSE_MS = 250;

/** A failure that trying again will not mend. Its message is for the user. */
export class Refusal extends Error {
  /** @param {string} message @param {number} status */
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

/** @param {string} text an answer's body @param {number} status @returns {Error} */
export function errorFromAnswer(text, status) {
  let detail;
  try {
    detail = JSON.parse(text).detail;
  } catch (notJson) {
    detail = `The server answered with status ${status}.`;
  }
  // A refused token is no fault of this request. It is sent again once the page is let in.
  return status === 401 || (status >= 500 && status !== 507) ? new Error(detail) : new Refusal(detail, status);
}

/** Tries until it works or is refused. While the server is lost, it waits.
 * @template T @param {() => Promise<T>} attempt @param {AbortSignal} [signal] @returns {Promise<T>} */
export async function withRetries(attempt, signal) {
  const stopIfAborted = () => {
    if (signal && signal.aborted) throw new DOMException('no longer wanted', 'AbortError');
  };
  for (let failures = 1; ; failures++) {
    await whenReachable();
    stopIfAborted();
    try {
      const result = await attempt();
      stopIfAborted();
      return result;
    } catch (failure) {
      stopIfAborted();
      if (failure instanceof Refusal) throw failure;
      if (failures > MAX_FAILURES) {
        throw failure instanceof TypeError || failure instanceof DOMException ? new Error('The connection to Nadir keeps breaking.') : failure;
      }
    }
    await sleep(FIRST_PAUSE_MS * 2 ** (failures - 1));
  }
}

/**
 * Sends a request, and reads its answer. It is broken off, to be sent again, when the server is lost.
 * @template T @param {string} url @param {RequestInit} options @param {(response: Response) => Promise<T>} read
 * @returns {Promise<T>}
 */
export function request(url, options, read) {
  const signal = options.signal || undefined;
  return withRetries(async () => {
    const attempt = new AbortController();
    const abort = () => attempt.abort();
    connection.addEventListener('lost', abort);
    if (signal) signal.addEventListener('abort', abort);
    try {
      const response = await fetch(url, {...options, signal: attempt.signal});
      if (!response.ok) throw errorFromAnswer(await response.text(), response.status);
      return await read(response);
    } finally {
      connection.removeEventListener('lost', abort);
      if (signal) signal.removeEventListener('abort', abort);
    }
  }, signal);
}

/** @param {string} url @param {AbortSignal} [signal] @returns {Promise<any>} */
export function getJson(url, signal) {
  return request(url, {signal, cache: 'no-store'}, (response) => response.json());
}

/** @param {string} url @param {AbortSignal} signal @returns {Promise<Uint8Array>} */
export function getBytes(url, signal) {
  return request(url, {signal}, async (response) => new Uint8Array(await response.arrayBuffer()));
}

/** @param {string} url @param {AbortSignal} signal @returns {Promise<ImageBitmap>} */
export function getPicture(url, signal) {
  return request(url, {signal}, async (response) => createImageBitmap(await response.blob()));
}

/** @param {string} url @param {RequestInit} options @returns {Promise<any>} */
export function post(url, options = {}) {
  return request(url, {...options, method: 'POST'}, (response) => response.json());
}

/** Deletes something. That it is gone already is as good.
 * @param {string} url @returns {Promise<void>} */
export async function remove(url) {
  try {
    await request(url, {method: 'DELETE'}, (response) => response.text());
  } catch (failure) {
    if (!(failure instanceof Refusal && failure.status === 404)) throw failure;
  }
}

/** Saves a file of the server's. It is asked for twice: the first time makes the file, or brings a refusal that the page can show.
 * @param {string} url @returns {Promise<void>} */
export async function download(url) {
  await request(url, {}, async (response) => response.body && response.body.cancel());
  Object.assign(document.createElement('a'), {href: url, download: ''}).click();
}
