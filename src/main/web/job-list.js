// The list of jobs. Rows are changed in place, so that the keyboard's focus stays where it is.
import {request} from './api.js';
import {byId, complain, make, say, showDialog} from './page.js';
import {duration} from './units.js';

/** @type {Map<string, HTMLElement>} */
const rows = new Map();

/** @param {Job} job @returns {boolean} */
export function isOver(job) {
  return job.state !== 'queued' && job.state !== 'running';
}

/** @param {Job} job @returns {string} */
export function status(job) {
  if (job.state === 'running') {
    if (job.phase === 'starting') return 'Starting the model';
    return `${job.phase === 'reading' ? 'Reading the image' : 'Mapping'}, ${Math.floor(100 * (job.progress || 0))} %`
      + (job.secondsLeft ? `, ${duration(job.secondsLeft)} left` : '');
  }
  const when = new Date(job.created).toLocaleString([], {day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit'});
  return {queued: 'Waiting for its turn', done: when, failed: 'Failed', cancelled: 'Cancelled'}[job.state];
}

/** @param {Job} job */
async function remove(job) {
  say(byId('question'), `Delete the map of ${job.name}? Your own image stays where it is.`);
  if (await showDialog(byId('confirm')) === 'yes') await request(`api/jobs/${job.id}`, 'DELETE');
}

/** @param {HTMLElement} row @param {Job} job @param {() => void} changed */
function fill(row, job, changed) {
  const [link, button] = /** @type {HTMLElement[]} */ (Array.from(row.children));
  const [, words, bar] = /** @type {HTMLElement[]} */ (Array.from(link.children));
  link.className = `job ${job.state}`;
  link.setAttribute('aria-current', String(location.hash === `#${job.id}`));
  say(words, status(job));
  bar.hidden = job.state !== 'running';
  bar.setAttribute('value', String(job.progress || 0));
  say(button, isOver(job) ? 'Delete' : 'Cancel');
  button.setAttribute('aria-label', `${button.textContent} ${job.name}`);
  button.onclick = () => (isOver(job) ? remove(job) : request(`api/jobs/${job.id}/cancel`, 'POST')).then(changed, complain);
}

/** @param {Job[]} jobs the newest first @param {() => void} changed */
export function showJobs(jobs, changed) {
  rows.forEach((row, id) => {
    if (!jobs.some((job) => job.id === id)) {
      row.remove();
      rows.delete(id);
    }
  });
  for (const job of [...jobs].reverse()) {
    const row = rows.get(job.id) || make('li', {},
      make('a', {href: `#${job.id}`}, make('strong', {}, job.name), make('span', {}), make('progress', {})),
      make('button', {}));
    if (!rows.has(job.id)) byId('jobs').prepend(row);
    rows.set(job.id, row);
    fill(row, job, changed);
  }
  byId('no-jobs').hidden = jobs.length > 0;
}
