// Sends a set of files to the server, one by one. It uses XMLHttpRequest, because fetch does not report an upload's progress.
import {Refusal, errorFromAnswer, withRetries} from './api.js';
import {newId} from './waiting.js';

/** A slow link may delay other requests while it is full, so an upload is judged by its own progress. */
const STALLED_AFTER_MS = 20000;

/** @param {string} url @param {File} file @param {(bytes: number) => void} onProgress @param {AbortSignal} signal @returns {Promise<void>} */
async function sendFile(url, file, onProgress, signal) {
  await file.slice(0, 1).arrayBuffer().catch(() => Promise.reject(new Refusal(`${file.name} can no longer be read. Choose it again.`)));
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    const abort = () => xhr.abort();
    let watchdog = setTimeout(abort, STALLED_AFTER_MS);
    xhr.upload.onprogress = (sent) => {
      clearTimeout(watchdog);
      // After the last byte, the server may need a while to get a large file onto its disk.
      watchdog = setTimeout(abort, STALLED_AFTER_MS * (sent.loaded < sent.total ? 1 : 10));
      onProgress(sent.loaded);
    };
    xhr.onloadend = () => {
      clearTimeout(watchdog);
      signal.removeEventListener('abort', abort);
      if (xhr.status === 204) resolve();
      else reject(xhr.status === 0 ? new Error(`${file.name} could not be sent.`) : errorFromAnswer(xhr.responseText, xhr.status));
    };
    signal.addEventListener('abort', abort);
    xhr.open('PUT', url);
    xhr.setRequestHeader('Content-Type', 'application/octet-stream');
    xhr.send(file);
  });
}

/**
 * @param {File[]} files @param {(share: number) => void} onProgress @param {AbortSignal} signal
 * @returns {Promise<string>} the id of the set
 */
export async function uploadFiles(files, onProgress, signal) {
  const id = newId();
  const totalBytes = files.reduce((sum, file) => sum + file.size, 0);
  let sentBytes = 0;
  try {
    for (const file of files) {
      if (file.size === 0) throw new Refusal(`${file.name} is empty.`);
      const url = `api/uploads/${id}?${new URLSearchParams({name: file.name})}`;
      await withRetries(() => sendFile(url, file, (bytes) => onProgress((sentBytes + bytes) / totalBytes), signal), signal);
      sentBytes += file.size;
    }
  } catch (failure) {
    // If this fails too, the server removes the files after a day.
    fetch(`api/uploads/${id}`, {method: 'DELETE'}).catch(() => null);
    throw failure;
  }
  return id;
}
