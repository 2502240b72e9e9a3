// Shows failures and notes, in the page's words.
import {byId, createElement, setText} from './dom.js';

/** The server names a setting by its parameter. The page has a field for some of them. */
const FIELDS = new Map([['image-gsd', 'Pixel size'], ['gsd', 'Resolution'], ['bands', 'Bands'], ['range', 'Range'], ['nodata', 'No-data'], ['model', 'Model']]);

/** @param {string} text as the server wrote it @returns {string} */
export function inPagesWords(text) {
  return text
    .replace(/(?<=^|[ (])(image-gsd|gsd|bands|range|nodata|model)=([\w.,-]*\w)/g,
      (found, name, value) => `“${FIELDS.get(name)}”${/^[A-Z,]+$/.test(value) ? '' : ` set to ${value}`}`)
    .replace(/(?<=^|[ (])(image-gsd|gsd|nodata)(?=[ ,;)]|\.?$|\. )|(?<=^|\()(bands|range)(?= (cannot|takes|must|sets))/g, (name) => `“${FIELDS.get(name)}”`)
    .replace(/^(the|this|that|there|a|no|each) /, (word) => word[0].toUpperCase() + word.slice(1));
}

/** @param {unknown} failure @returns {string} empty for work that was only broken off */
export function describeFailure(failure) {
  if (failure instanceof DOMException && failure.name === 'AbortError') return '';
  return inPagesWords(failure instanceof Error ? failure.message : String(failure));
}

/** Shows a failure in the bar above the map.
 * @param {unknown} failure */
export function showError(failure) {
  const text = describeFailure(failure);
  if (text === '') return;
  setText(byId('alert-text'), text);
  byId('alert').hidden = false;
}

export function hideError() {
  byId('alert').hidden = true;
}

/** Fills a list with notes, unless it holds them already.
 * @param {HTMLElement} list @param {{text: string, doubt: boolean}[]} notes */
export function showNotes(list, notes) {
  const rows = notes.map((note) => createElement('li', {className: note.doubt ? 'doubt' : 'note'}, inPagesWords(note.text)));
  if (rows.map((row) => row.textContent).join('') !== list.textContent) list.replaceChildren(...rows);
  list.hidden = rows.length === 0;
}

/** Makes a button do some work, and look busy meanwhile. It is not disabled, as it would then lose the focus.
 * @param {HTMLElement} button @param {() => Promise<unknown>} work */
export function onPress(button, work) {
  button.onclick = async () => {
    if (button.getAttribute('aria-busy') === 'true') return;
    button.setAttribute('aria-busy', 'true');
    hideError();
    await work().catch(showError);
    button.removeAttribute('aria-busy');
  };
}
