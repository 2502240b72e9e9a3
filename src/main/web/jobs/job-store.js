// The server's jobs, as the page last heard of them.
import {getJson, post} from '../common/api.js';
import {showError} from '../common/messages.js';
import {newId, oneAtATime, sleep} from '../common/waiting.js';

const BUSY_POLL_MS = 300;
const IDLE_POLLS = 6;

/** Fires 'change' after each answer. */
export const jobEvents = new EventTarget();

/** The newest first; null until the first answer.
 * @type {Job[] | null} */
let jobs = null;
let jobsStarted = 0;

/** @returns {Job[] | null} */
export function knownJobs() {
  return jobs;
}

/** @param {Job} job @returns {boolean} */
export function isOver(job) {
  return job.state !== 'queued' && job.state !== 'running';
}

export const refreshJobs = oneAtATime(async () => {
  const startedBefore = jobsStarted;
  const listed = await getJson('api/jobs');
  // A list from before a job was started would take that job off the page.
  if (startedBefore !== jobsStarted) return;
  jobs = listed;
  jobEvents.dispatchEvent(new Event('change'));
}, showError);

/** Never ends. */
export async function pollJobs() {
  for (let tick = 0; ; tick++) {
    if (tick % IDLE_POLLS === 0 || !(jobs || []).every(isOver)) refreshJobs();
    await sleep(BUSY_POLL_MS);
  }
}

/** Starts a job, and opens it.
 * @param {Record<string, string> | string[][]} parameters @returns {Promise<void>} */
export async function startJob(parameters) {
  /** @type {Job} */
  const job = await post(`api/jobs?${new URLSearchParams(parameters)}`, {headers: {'Idempotency-Key': newId()}});
  jobsStarted++;
  jobs = [job, ...(jobs || []).filter((other) => other.id !== job.id)];
  location.hash = job.id;
}
