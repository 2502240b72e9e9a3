// The entry point. It shows the view that the URL's fragment names: a job's id, or #live.
import {watchServer} from './common/connection.js';
import {byId, ignoreDoubleClicks, setText} from './common/dom.js';
import {hideError, showError} from './common/messages.js';
import {showJobs} from './jobs/job-list.js';
import {jobEvents, knownJobs, pollJobs} from './jobs/job-store.js';
import {jobTitle} from './jobs/job-words.js';
import {adaptNewJobTo, setUpNewJob} from './jobs/new-job.js';
import {showWaiting} from './jobs/waiting-view.js';
import {showLive} from './live/live-view.js';
import {showResult} from './result/result-view.js';

/** @type {Setup | null} */
let setup = null;
/** Differs whenever the view must be built anew. */
let openViewKey = '';
let openView = new AbortController();

/** On a narrow screen the list of maps takes the view's place while it is open.
 * @param {boolean} isOpen */
function showMapList(isOpen) {
  document.body.classList.toggle('list-open', isOpen);
  byId('toggle-list').setAttribute('aria-expanded', String(isOpen));
}

/** @param {string} key of a view that could not be opened @param {unknown} failure */
function tryAgainLater(key, failure) {
  if (key !== openViewKey) return;
  showError(failure);
  // The next answer of the server opens it anew.
  openViewKey = '';
}

function render() {
  const jobs = knownJobs();
  if (!jobs || !setup) return;
  const wanted = location.hash.slice(1);
  const job = jobs.find((candidate) => candidate.id === wanted);
  const isLive = wanted === 'live' && setup.live;
  showJobs(jobs);
  byId('live-link').hidden = !setup.live;
  byId('live-link').setAttribute('aria-current', String(isLive));
  setText(byId('title'), isLive ? 'Live view' : job ? jobTitle(job) : '');
  const key = isLive ? `live ${setup.start}` : `${job && job.result ? 'result' : 'waiting'} ${wanted}`;
  if (key === openViewKey) return;
  openViewKey = key;
  const hadFocus = byId('view').contains(document.activeElement);
  openView.abort();
  openView = new AbortController();
  if (isLive) showLive(openView.signal);
  else if (job && job.result) showResult(job, job.result, openView.signal).catch((failure) => tryAgainLater(key, failure));
  else showWaiting(wanted === 'live' ? '' : wanted, openView.signal);
  if (hadFocus) byId('view').focus();
}

/** @param {Setup} answer */
function onAnswer(answer) {
  if (setup && setup.version !== answer.version) location.reload();
  if (answer.live && !location.hash && !(setup && setup.live)) location.replace('#live');
  setup = answer;
  setText(byId('version'), `Nadir ${answer.version}`);
  adaptNewJobTo(answer);
  render();
}

ignoreDoubleClicks();
setUpNewJob();
byId('dismiss').onclick = () => {
  hideError();
  byId('view').focus();
};
byId('toggle-list').onclick = () => showMapList(!document.body.classList.contains('list-open'));
byId('jobs').onclick = (event) => {
  if (event.target instanceof Element && event.target.closest('a')) showMapList(false);
};
byId('maps').onkeydown = (event) => {
  if (event.key !== 'Escape') return;
  showMapList(false);
  byId('toggle-list').focus();
};
window.onhashchange = () => {
  hideError();
  showMapList(false);
  render();
  // Deleting a job leaves the focus in the list, and on a wide screen so does choosing one.
  const focused = document.activeElement;
  if (!(focused instanceof HTMLElement) || focused.offsetParent === null) byId('view').focus();
};
jobEvents.addEventListener('change', render);
watchServer(onAnswer);
pollJobs();
