// Keeps the page in step with the server, and shows what the address names.
import {UNREACHABLE, json} from './api.js';
import {isOver, showJobs, status} from './job-list.js';
import {showLive} from './live-view.js';
import {offerNewJobs} from './new-job.js';
import {byId, complain, pause, say} from './page.js';
import {showResult} from './result-view.js';

/** @type {Job[]} */
let jobs = [];
let shown = '';
let takeDown = () => {};

function render() {
  const job = jobs.find((known) => `#${known.id}` === location.hash);
  const live = location.hash === '#live' && !byId('live-link').hidden;
  const result = job && job.result;
  showJobs(jobs, refresh);
  byId('live-link').setAttribute('aria-current', String(live));
  byId('live').hidden = !live;
  byId('result').hidden = !result;
  byId('message').hidden = live || Boolean(result);
  say(byId('message-title'), job ? job.name : 'Map an aerial image');
  say(byId('message-text'), job ? job.error || status(job) : 'Drop an orthophoto or a photo on this page, and press Start.');
  const wanted = live || result ? location.hash : '';
  if (wanted !== shown) {
    takeDown();
    shown = wanted;
    takeDown = job && result ? showResult(job, result) : live ? showLive() : () => {};
  }
}

async function refresh() {
  try {
    jobs = await json('api/jobs');
    if (byId('alert-text').textContent === UNREACHABLE) byId('alert').hidden = true;
    render();
  } catch (failure) {
    complain(failure);
  }
}

async function main() {
  byId('dismiss').onclick = () => { byId('alert').hidden = true; };
  /** @type {Setup} */
  const setup = await json('view/setup');
  say(byId('version'), setup.version);
  await offerNewJobs(setup, (job) => {
    jobs.unshift(job);
    location.hash = job.id;
  });
  if (setup.live) {
    byId('live-link').hidden = false;
    say(byId('live-source'), (await json(`view/live?after=${Number.MAX_SAFE_INTEGER}`)).source);
    if (!location.hash) location.replace('#live');
  }
  window.onhashchange = render;
  for (let tick = 0; ; tick++) {
    if (tick % 8 === 0 || !jobs.every(isOver)) await refresh();
    await pause(300);
  }
}

main().catch(complain);
