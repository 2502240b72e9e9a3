// What the page calls a job, and says of its state.
import {formatDuration} from '../common/units.js';

/** @param {Job} job @returns {string} */
export function jobTitle(job) {
  return job.before === undefined ? job.name : `${job.before} → ${job.name}`;
}

/** @param {Job} job @returns {string} the start of its id, which tells it from others of its name */
export function jobTag(job) {
  return job.id.slice(0, 4);
}

/** @param {string} name a file's @returns {string} */
export function withoutEnding(name) {
  return name.replace(/\.\w{1,7}$/, '');
}

/** @param {Job} job @returns {string} what was done, by which model, and when */
export function jobDescription(job) {
  const createdAt = new Date(job.created).toLocaleString([], {day: 'numeric', month: 'short', hour: '2-digit', minute: '2-digit'});
  const kind = job.before === undefined ? job.join : 'changes';
  return [job.preview ? 'not mapped yet' : job.model, kind, job.hasArea && 'one area', createdAt, `#${jobTag(job)}`].filter(Boolean).join(' · ');
}

/** @param {Job} job @returns {string} empty for a job that is done */
export function jobProgress(job) {
  if (job.state !== 'running') return {queued: 'Waiting for its turn', done: '', failed: 'Failed', cancelled: 'Cancelled'}[job.state];
  if (job.phase === 'starting') return 'Starting the model';
  if (job.join === 'flight' && job.phase === 'mapping' && job.progress === 1) return 'Fitting the photos together';
  return `${job.phase === 'reading' ? 'Reading the image' : 'Mapping'}, ${Math.floor(100 * (job.progress || 0))} %`
    + (job.secondsLeft ? `, ${formatDuration(job.secondsLeft)} left` : '');
}

/** @param {Job} job @returns {Note[]} the doubts first */
export function jobNotes(job) {
  if (!job.result) return job.notes || [];
  // The first release gave its notes no kinds.
  const notes = job.result.typedNotes || job.result.notes.map((text) => ({text, doubt: false}));
  return [...notes.filter((note) => note.doubt), ...notes.filter((note) => !note.doubt)];
}
