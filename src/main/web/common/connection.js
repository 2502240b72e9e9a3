// Watches whether the server answers. The rest of the page waits for it here, so a dead link never looks like a live one.
import {byId, setText} from './dom.js';
import {formatDuration} from './units.js';
import {sleep} from './waiting.js';

const ASK_EVERY_MS = 1000;
const ANSWER_WITHIN_MS = 3000;
const RETRY_MS = 300;

/** Fires 'lost' when the server stops answering, and 'back' when it answers again. */
export const connection = new EventTarget();
let isLost = false;

/** @returns {Promise<unknown>} resolved at once, or when the server is back */
export function whenReachable() {
  return isLost ? new Promise((resolve) => connection.addEventListener('back', resolve, {once: true})) : Promise.resolve();
}

/** @returns {Promise<Setup | 'locked' | 'silent'>} */
async function ask() {
  const deadline = new AbortController();
  setTimeout(() => deadline.abort(), ANSWER_WITHIN_MS);
  while (!deadline.signal.aborted) {
    const answer = await fetch('view/setup', {signal: deadline.signal, cache: 'no-store'})
      .then((response) => response.status === 401 ? 'locked' : response.ok ? response.json() : null)
      .catch(() => null);
    if (answer) return answer;
    await sleep(deadline.signal.aborted ? 0 : RETRY_MS);
  }
  return 'silent';
}

/** Never ends.
 * @param {(setup: Setup) => void} onAnswer */
export async function watchServer(onAnswer) {
  let heardAt = performance.now();
  byId('sign-in').onclick = () => location.reload();
  for (;;) {
    const answer = await ask();
    const wasLost = isLost;
    isLost = typeof answer === 'string';
    document.body.classList.toggle('offline', isLost);
    byId('connection').hidden = !isLost;
    byId('sign-in').hidden = answer !== 'locked';
    if (typeof answer === 'string') {
      setText(byId('connection-text'), answer === 'locked'
        ? 'Nadir has a new token.' : 'Nadir does not answer, so what you see may be out of date. Trying again.');
      setText(byId('connection-age'), `Last heard ${formatDuration((performance.now() - heardAt) / 1000)} ago.`);
    } else {
      heardAt = performance.now();
      onAnswer(answer);
    }
    if (isLost !== wasLost) connection.dispatchEvent(new Event(isLost ? 'lost' : 'back'));
    await sleep(answer === 'silent' ? 0 : ASK_EVERY_MS);
  }
}
