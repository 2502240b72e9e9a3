// Helpers for work that takes time.

let unsavedCount = 0;

window.addEventListener('beforeunload', (event) => {
  if (unsavedCount > 0) event.preventDefault();
});

/** @param {number} ms @returns {Promise<void>} */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Makes the browser ask before it leaves the page, until some work has ended.
 * @template T @param {Promise<T>} work @returns {Promise<T>} */
export function guardUnsaved(work) {
  unsavedCount++;
  return work.finally(() => unsavedCount--);
}

/** Runs some work when asked, one run at a time. Whatever is asked meanwhile causes one more run.
 * @param {() => Promise<unknown>} work @param {(failure: unknown) => void} onFailure @returns {() => void} */
export function oneAtATime(work, onFailure) {
  let isRunning = false;
  let isWanted = false;
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await work().catch(onFailure);
    }
    isRunning = false;
  };
}

/** Lets only some of the calls run at once. The others wait in order.
 * @param {number} places @returns {<T>(work: () => Promise<T>) => Promise<T>} */
export function createQueue(places) {
  /** @type {((value: null) => void)[]} */
  const waiting = [];
  let running = 0;
  return async (work) => {
    if (running < places) running++;
    else await new Promise((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next(null);
      else running--;
    }
  };
}

/** @returns {string} an id that no other page will choose */
export function newId() {
  return Array.from(crypto.getRandomValues(new Uint32Array(4)), (part) => part.toString(16).padStart(8, '0')).join('');
}
