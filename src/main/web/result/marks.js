// A job's strokes, zones and areas. A change shows at once, and is sent to the server after those before it.
import {getJson, post, remove} from '../common/api.js';
import {showError} from '../common/messages.js';
import {uploadFiles} from '../common/upload.js';
import {createQueue, guardUnsaved, newId} from '../common/waiting.js';

/** @param {Job} job @param {AbortSignal} signal changes are still sent after it, but no longer shown @returns {Marks} */
export function createMarks(job, signal) {
  const url = `api/jobs/${job.id}/marks`;
  const inOrder = createQueue(1);
  const events = new EventTarget();
  /** @type {Mark[]} */
  let marks = [];
  let unsentCount = 0;

  /** @param {Mark[]} newMarks */
  function show(newMarks) {
    marks = newMarks;
    events.dispatchEvent(new Event('shown'));
  }

  /** After the last change, the server's own list is taken. It lacks what was refused, and has what other devices drew.
   * @param {Promise<unknown>} change @returns {Promise<void>} */
  async function settleAfter(change) {
    unsentCount++;
    await change.catch(showError);
    const stored = await inOrder(async () => unsentCount > 1 ? null : getJson(url, signal)).catch(showError);
    if (--unsentCount > 0) return;
    if (stored) show(stored);
    events.dispatchEvent(new Event('saved'));
  }

  /** @param {() => Promise<unknown>} change @returns {Promise<void>} */
  const send = (change) => settleAfter(guardUnsaved(inOrder(change)));

  return {
    load: () => settleAfter(Promise.resolve()),
    isSaved: () => unsentCount === 0,
    whenSent: () => inOrder(async () => {}),
    on: (type, listener) => events.addEventListener(type, listener, {signal}),
    list: (purpose) => marks.filter((mark) => mark.purpose === purpose),
    add(purpose, name, path) {
      const mark = {id: newId(), purpose, name, parts: [[path]]};
      const sent = send(() => post(url, {headers: {'Content-Type': 'application/json'}, body: JSON.stringify(mark)}));
      show([...marks, mark]);
      return sent;
    },
    remove(id) {
      const sent = send(() => remove(`${url}/${id}`));
      show(marks.filter((mark) => mark.id !== id));
      return sent;
    },
    clear: (purpose) => send(() => remove(`${url}?purpose=${purpose}`)),
    importFiles: (purpose, files, nameField) => send(async () => {
      const upload = await uploadFiles(files, () => {}, new AbortController().signal);
      await post(`${url}/import?${new URLSearchParams({purpose, upload, 'zone-field': nameField})}`)
        .finally(() => remove(`api/uploads/${upload}`));
    }),
  };
}
