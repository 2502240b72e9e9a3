// Functions that find, create and fill elements. Text from users is always inserted as text, and never as HTML.

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** The same for a field or a button.
 * @param {string} id @returns {HTMLInputElement} */
export function inputById(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function createElement(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Sets an element's text only if it differs, so that a screen reader does not repeat it.
 * @param {Element} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Shows a text in an element, and hides the element if the text is empty.
 * @param {string} id @param {string} text */
export function showText(id, text) {
  setText(byId(id), text);
  byId(id).hidden = text === '';
}

/** Fills the main part of the page with a new copy of a template, so that no view inherits another's state.
 * @param {string} id */
export function showTemplate(id) {
  byId('view').replaceChildren(/** @type {HTMLTemplateElement} */ (byId(id)).content.cloneNode(true));
}

/** Replaces a list's rows. If the focus was in one, it goes to the row that takes its place, or else to `fallback`.
 * @param {HTMLElement} list @param {HTMLElement[]} rows @param {HTMLElement} fallback */
export function replaceRows(list, rows, fallback) {
  const focusedRow = Array.from(list.children).findIndex((row) => row.contains(document.activeElement));
  list.replaceChildren(...rows);
  if (focusedRow < 0) return;
  const row = rows[Math.min(focusedRow, rows.length - 1)];
  const control = row && row.querySelector('input, button, summary, a');
  (control instanceof HTMLElement ? control : fallback).focus();
}

/** @param {string} color @returns {HTMLElement} a small square of that colour */
export function createSwatch(color) {
  const swatch = createElement('span', {className: 'swatch'});
  swatch.style.background = color;
  return swatch;
}

/** @param {string} id @returns {Promise<string>} the value of the button that closed it */
export function showDialog(id) {
  const dialog = /** @type {HTMLDialogElement} */ (byId(id));
  dialog.returnValue = '';
  if (!dialog.open) dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener('close', () => resolve(dialog.returnValue), {once: true}));
}

/** @param {string} id */
export function closeDialog(id) {
  /** @type {HTMLDialogElement} */ (byId(id)).close();
}

/** @param {string} question @returns {Promise<boolean>} whether the user chose to delete */
export async function confirmDeleting(question) {
  setText(byId('question'), question);
  return await showDialog('confirm') === 'yes';
}

/** The first click of a double click can put another button under the pointer, so buttons ignore the second. */
export function ignoreDoubleClicks() {
  document.addEventListener('click', (event) => {
    const button = event.target instanceof Element && event.target.closest('button, label');
    if (button && event.detail > 1 && !button.closest('.repeatable')) {
      event.preventDefault();
      event.stopPropagation();
    }
  }, true);
}

/** Opens the browser's dialog for choosing files when a button is pressed.
 * @param {string} buttonId @param {string} inputId @param {(files: File[]) => unknown} onChosen */
export function connectFileInput(buttonId, inputId, onChosen) {
  const input = inputById(inputId);
  byId(buttonId).onclick = () => input.click();
  input.onchange = () => {
    const files = Array.from(input.files || []);
    input.value = '';
    if (files.length > 0) onChosen(files);
  };
}
