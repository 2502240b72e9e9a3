// The list of jobs. Rows are updated and not replaced, so that the keyboard focus is kept.
import {post, remove} from '../common/api.js';
import {byId, confirmDeleting, createElement, setText} from '../common/dom.js';
import {onPress} from '../common/messages.js';
import {isOver, refreshJobs} from './job-store.js';
import {jobDescription, jobProgress, jobTag, jobTitle} from './job-words.js';

/** @type {Map<string, HTMLElement>} */
const rowsByJobId = new Map();

/** @param {Job} job @returns {Promise<void>} */
async function cancelOrDelete(job) {
  if (!isOver(job)) {
    await post(`api/jobs/${job.id}/cancel`);
  } else if (await confirmDeleting(`Delete the map of ${jobTitle(job)}, with its strokes and zones? Your own image stays where it is.`)) {
    await remove(`api/jobs/${job.id}`);
    if (location.hash === `#${job.id}`) location.replace('#');
  }
  refreshJobs();
}

/** @param {Job} job @returns {HTMLElement} */
function createRow(job) {
  const progressBar = createElement('progress', {});
  progressBar.setAttribute('aria-hidden', 'true');
  return createElement('li', {},
    createElement('a', {href: `#${job.id}`},
      createElement('strong', {}, jobTitle(job)), createElement('span', {}, jobDescription(job)), createElement('em', {}), progressBar),
    createElement('button', {className: 'plain'}));
}

/** @param {HTMLElement} row @param {Job} job */
function updateRow(row, job) {
  const [link, button] = /** @type {HTMLElement[]} */ (Array.from(row.children));
  const [, , progressLine, progressBar] = /** @type {HTMLElement[]} */ (Array.from(link.children));
  link.className = `job ${job.state}`;
  link.setAttribute('aria-current', String(location.hash === `#${job.id}`));
  setText(progressLine, jobProgress(job));
  progressBar.hidden = job.state !== 'running';
  progressBar.setAttribute('value', String(job.progress || 0));
  setText(button, isOver(job) ? 'Delete' : 'Cancel');
  button.setAttribute('aria-label', `${button.textContent} ${jobTitle(job)}, #${jobTag(job)}`);
  onPress(button, () => cancelOrDelete(job));
}

/** @param {HTMLElement} row */
function removeRow(row) {
  if (row.contains(document.activeElement)) {
    const neighbour = row.nextElementSibling || row.previousElementSibling;
    /** @type {HTMLElement} */ (neighbour ? neighbour.firstChild : byId('new-map')).focus();
  }
  row.remove();
}

/** @param {Job[]} jobs the newest first */
export function showJobs(jobs) {
  rowsByJobId.forEach((row, id) => {
    if (!jobs.some((job) => job.id === id)) {
      removeRow(row);
      rowsByJobId.delete(id);
    }
  });
  for (const job of [...jobs].reverse()) {
    const row = rowsByJobId.get(job.id) || createRow(job);
    if (!rowsByJobId.has(job.id)) byId('jobs').prepend(row);
    rowsByJobId.set(job.id, row);
    updateRow(row, job);
  }
  byId('no-jobs').hidden = jobs.length > 0;
}
