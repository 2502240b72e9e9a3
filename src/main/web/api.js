// Requests to the server. A failure becomes an Error in plain words.

export const UNREACHABLE = 'Nadir does not answer. Is “nadir serve” still running?';

/** @param {string} text @param {number} status @returns {Error} */
function problem(text, status) {
  try {
    return new Error(JSON.parse(text).detail);
  } catch (notJson) {
    return new Error(`The server answered with status ${status}.`);
  }
}

/** @param {string} url @param {string} method @returns {Promise<Response>} */
export async function request(url, method = 'GET') {
  const response = await fetch(url, {method}).catch(() => Promise.reject(new Error(UNREACHABLE)));
  if (!response.ok) throw problem(await response.text(), response.status);
  return response;
}

/** @param {string} url @param {string} method @returns {Promise<any>} */
export async function json(url, method = 'GET') {
  return (await request(url, method)).json();
}

/**
 * Only XMLHttpRequest tells how far an upload is.
 * @param {XMLHttpRequest} sending @param {string} url @param {File} file
 * @returns {Promise<Job | null>} null if it was stopped
 */
export function upload(sending, url, file) {
  return new Promise((resolve, reject) => {
    sending.onload = () => sending.status < 300
      ? resolve(JSON.parse(sending.responseText))
      : reject(problem(sending.responseText, sending.status));
    sending.onerror = () => reject(new Error(`${file.name} could not be sent. ${UNREACHABLE}`));
    sending.onabort = () => resolve(null);
    sending.open('POST', url);
    sending.setRequestHeader('Content-Type', 'application/octet-stream');
    sending.send(file);
  });
}
