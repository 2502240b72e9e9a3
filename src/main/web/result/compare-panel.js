// Choosing another job, to find what changed between its image and this one's.
import {byId, createElement, inputById, showText} from '../common/dom.js';
import {onPress} from '../common/messages.js';
import {jobEvents, knownJobs, startJob} from '../jobs/job-store.js';
import {jobDescription} from '../jobs/job-words.js';

/** @param {OpenJob} view */
export function connectComparePanel({job, facts, signal}) {
  const earlier = inputById('earlier-job');
  /** @type {string | null} */
  let listedIds = null;
  function listJobs() {
    const others = (knownJobs() || []).filter((other) => other.id !== job.id && other.result && other.before === undefined);
    const ids = others.map((other) => other.id).join();
    if (ids === listedIds) return;
    listedIds = ids;
    const chosen = earlier.value;
    earlier.replaceChildren(...others.map((other) =>
      createElement('option', {value: other.id, selected: other.id === chosen}, `${other.name} · ${jobDescription(other)}`)));
    const obstacle = !facts.hasLonLat ? 'This image has no place on the map, so it cannot be laid over another.'
      : others.length === 0 ? 'Map an earlier image of this ground first.' : '';
    showText('cannot-compare', obstacle);
    byId('comparison').hidden = obstacle !== '';
  }
  byId('compare').hidden = false;
  jobEvents.addEventListener('change', listJobs, {signal});
  listJobs();
  onPress(byId('find-changes'), () => startJob({from: job.id, before: earlier.value, 'min-area': inputById('min-area').value || '10'}));
}
