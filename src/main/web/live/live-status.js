// Says how a live source is doing. Ages go on by the page's own clock, so old data looks old even when no answer comes.
import {createClassRow} from '../common/class-table.js';
import {byId, setText, showText} from '../common/dom.js';
import {inPagesWords, showNotes} from '../common/messages.js';
import {formatConfidence, formatDuration} from '../common/units.js';

/** A frame is stale after this long, and so are the figures of an answer. */
const STALE_FRAME_S = 3;
const STALE_MAP_S = 15;

/** @param {Live} live @returns {Note[]} */
function notesOf(live) {
  const {newest} = live;
  const own = newest ? [newest.warning, !newest.footprint && `${newest.photo || 'The newest frame'} has no known place on the ground, so it is not on the map.`] : [];
  return [...own.flatMap((text) => text || []), ...live.notes].map((text) => ({text: text.replace(`${live.source}/`, ''), doubt: true}));
}

/** @param {ClassSummary[]} classes @param {string} title */
export function showLegend(classes, title) {
  showText('live-legend-title', classes.length > 0 ? title : '');
  byId('live-legend').replaceChildren(...classes.map((landClass) => createClassRow(landClass, landClass.color)));
}

/**
 * @param {Live} live @param {number} answerAgeS how long ago that came
 * @param {number | null} frameAgeS the age of the frame that is on the screen
 * @param {number | null} mapAgeS the same for the map
 * @returns {boolean} whether the frame is fresh
 */
export function showStatus(live, answerAgeS, frameAgeS, mapAgeS) {
  const isFresh = !live.ended && frameAgeS !== null && frameAgeS < STALE_FRAME_S;
  const isHeard = answerAgeS < STALE_FRAME_S;
  const mapIsStale = mapAgeS !== null && (!isHeard || (mapAgeS > STALE_MAP_S && !live.ended));
  setText(byId('live-source'), live.source);

  let state = live.isOnTheGround ? 'Waiting for the radio to bring a map.' : 'Waiting for the first frame.';
  if (!isHeard) state = `No word from Nadir for ${formatDuration(answerAgeS)}.`;
  else if (live.ended) state = inPagesWords(live.ended);
  else if (isFresh) state = 'Live';
  else if (frameAgeS !== null) state = `No new frame for ${formatDuration(frameAgeS)}.`;
  else if (live.isOnTheGround && mapAgeS !== null) state = mapIsStale ? `No new ground for ${formatDuration(mapAgeS)}.` : 'Receiving';
  setText(byId('live-state'), state);
  byId('live-state').classList.toggle('fresh', state === 'Live' || state === 'Receiving');
  showText('live-empty', byId('frame-pane').hidden && byId('map-pane').hidden ? state : '');

  byId('frame-pane').classList.toggle('stale', !isFresh);
  setText(byId('frame-age'), isFresh || frameAgeS === null ? 'Newest frame' : `This frame is ${formatDuration(frameAgeS)} old`);
  byId('map-pane').classList.toggle('stale', mapIsStale);
  setText(byId('map-age'), mapAgeS === null ? 'Footprints and track' : `Map changed ${formatDuration(mapAgeS)} ago`);

  byId('live-figures').hidden = live.isOnTheGround;
  setText(byId('fps'), isFresh && live.recentFps ? live.recentFps.toFixed(1) : '–');
  setText(byId('age'), isFresh && live.newest ? `${Math.round(live.newest.ageMs)} ms` : '–');
  setText(byId('frames'), String(live.framesSegmented || 0));
  setText(byId('dropped'), String(live.framesDropped || 0));
  showText('live-confidence', live.newest ? formatConfidence(live.newest) : '');
  showNotes(byId('live-notes'), notesOf(live));
  return isFresh;
}
