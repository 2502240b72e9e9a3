// What the page shows while it has no map to show: a welcome, or a job's progress or failure.
import {byId, setText, showTemplate} from '../common/dom.js';
import {inPagesWords, showNotes} from '../common/messages.js';
import {jobEvents, knownJobs} from './job-store.js';
import {jobNotes, jobProgress, jobTitle} from './job-words.js';
import {openNewJob} from './new-job.js';

const WELCOME = 'Drop an orthophoto, its tiles, or a folder of flight photos on this page.';

/** @param {string} jobId empty for the welcome @param {AbortSignal} signal closes the view */
export function showWaiting(jobId, signal) {
  showTemplate('waiting-view');
  byId('first-map').onclick = () => openNewJob();
  function update() {
    const job = (knownJobs() || []).find((candidate) => candidate.id === jobId);
    const isRunning = job !== undefined && job.state === 'running';
    setText(byId('message-title'), job ? jobTitle(job) : jobId ? 'That map is not here' : 'Turn aerial images into maps');
    setText(byId('message-text'), job ? inPagesWords(job.error || jobProgress(job)) : WELCOME);
    showNotes(byId('message-notes'), job ? jobNotes(job) : []);
    byId('message-progress').hidden = !isRunning;
    byId('message-progress').setAttribute('value', String((job && job.progress) || 0));
    byId('first-map').hidden = isRunning || (job !== undefined && job.state === 'queued');
  }
  jobEvents.addEventListener('change', update, {signal});
  update();
}
