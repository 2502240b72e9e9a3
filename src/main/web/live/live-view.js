// The live view: the growing map beside the newest frame. A picture is asked for only after the one before it has been drawn.
import {getBytes, getJson, getPicture} from '../common/api.js';
import {byId, showTemplate} from '../common/dom.js';
import {sleep} from '../common/waiting.js';
import {contextOf} from '../map/palette.js';
import {createFlightMap} from './flight-map.js';
import {showLegend, showStatus} from './live-status.js';

const FRAME_POLL_MS = 50;
const SLOW_POLL_MS = 500;

/** @param {number | null} atMs by the page's clock @returns {number | null} */
function secondsSince(atMs) {
  return atMs === null ? null : (performance.now() - atMs) / 1000;
}

/** Repeats a step until the view is closed. One that fails is tried again; until then, what it shows grows visibly old.
 * @param {() => Promise<unknown>} step @param {() => number} pauseMs @param {AbortSignal} signal */
async function repeat(step, pauseMs, signal) {
  while (!signal.aborted) {
    await step().catch(() => sleep(SLOW_POLL_MS));
    await sleep(pauseMs());
  }
}

/** @param {AbortSignal} signal closes the view */
export function showLive(signal) {
  showTemplate('live-view');
  const flightMap = createFlightMap(signal);
  /** @type {Live | null} */
  let live = null;
  let answeredAtMs = 0;
  let lastFootprint = -1;
  /** What is on the screen, and when the server made it.
   * @type {Record<'frame' | 'map', {version: number, madeAtMs: number | null}>} */
  const shown = {frame: {version: -1, madeAtMs: null}, map: {version: 0, madeAtMs: null}};

  function render() {
    if (!live) return;
    const isFresh = showStatus(live, secondsSince(answeredAtMs) || 0, secondsSince(shown.frame.madeAtMs), secondsSince(shown.map.madeAtMs));
    flightMap.light(isFresh && live.newest ? live.newest.frame : -1);
  }

  async function poll() {
    /** @type {Live} */
    const answer = await getJson(`api/live?after=${lastFootprint}`, signal);
    live = answer;
    answeredAtMs = performance.now();
    answer.footprints.forEach((footprint) => { lastFootprint = footprint.frame; });
    flightMap.add(answer.footprints);
    render();
  }

  async function showFrame() {
    if (!live || !live.newest || live.newest.frame === shown.frame.version) return;
    const next = {version: live.newest.frame, madeAtMs: answeredAtMs - 1000 * (live.newestAgeS || 0)};
    const {classes} = live;
    const picture = await getPicture('api/live/frame.jpg', signal);
    const canvas = Object.assign(/** @type {HTMLCanvasElement} */ (byId('frame')), {width: picture.width, height: picture.height});
    contextOf(canvas).drawImage(picture, 0, 0);
    picture.close();
    shown.frame = next;
    byId('frame-pane').hidden = false;
    if (shown.map.version === 0) showLegend(classes, 'In the newest frame');
    render();
  }

  async function showMap() {
    if (!live || live.mapVersion === shown.map.version || live.mapVersion === 0) return;
    // A version is the time of the change by the server's clock, which may differ from the page's.
    const clockOffsetMs = answeredAtMs - 1000 * (live.mapAgeS || 0) - live.mapVersion;
    /** @type {FusedMap} */
    const state = await getJson('api/live/map', signal);
    if (state.version === shown.map.version) return;
    const url = `api/live/map/${state.version}`;
    const picture = await getPicture(`${url}/picture.jpg`, signal);
    flightMap.showFused(state, picture, await getBytes(`${url}/classes`, signal));
    picture.close();
    shown.map = {version: state.version, madeAtMs: state.version + clockOffsetMs};
    showLegend(state.classes, 'Mapped so far');
    render();
  }

  repeat(poll, () => live && (live.ended || live.isOnTheGround) ? SLOW_POLL_MS : FRAME_POLL_MS, signal);
  repeat(showFrame, () => FRAME_POLL_MS / 5, signal);
  repeat(showMap, () => SLOW_POLL_MS, signal);
  repeat(async () => render(), () => SLOW_POLL_MS, signal);
}
