// Finding, making and filling elements. Users' text only ever goes in as text.

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} id @returns {HTMLInputElement} */
export function input(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[T]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** Leaves equal text alone, so that a screen reader does not repeat it.
 * @param {Element} element @param {string} text */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @param {unknown} failure */
export function complain(failure) {
  const text = failure instanceof Error ? failure.message : String(failure);
  say(byId('alert-text'), text.replace(/^(the|this|there|a) /, (word) => word[0].toUpperCase() + word.slice(1)));
  byId('alert').hidden = false;
}

/** @param {HTMLElement} dialog @returns {Promise<string>} the value of the button that closed it */
export function showDialog(dialog) {
  const modal = /** @type {HTMLDialogElement} */ (dialog);
  modal.returnValue = '';
  modal.showModal();
  return new Promise((resolve) => modal.addEventListener('close', () => resolve(modal.returnValue), {once: true}));
}

/** @param {number} ms @returns {Promise<void>} */
export function pause(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}
