// A finished job: its map, and the panel with all that can be done with it.
import {getJson} from '../common/api.js';
import {byId, showTemplate, showText} from '../common/dom.js';
import {inPagesWords} from '../common/messages.js';
import {sleep} from '../common/waiting.js';
import {createDrawing} from '../map/drawing.js';
import {createPixelMap} from '../map/pixel-map.js';
import {connectAreaPanel} from './area-panel.js';
import {fillClassesPanel} from './classes-panel.js';
import {connectComparePanel} from './compare-panel.js';
import {fillDownloadPanel} from './download-panel.js';
import {createLayers} from './layers.js';
import {createMarks} from './marks.js';
import {connectReadout} from './readout.js';
import {connectTabs} from './tabs.js';
import {connectTeachPanel} from './teach-panel.js';
import {connectZonesPanel} from './zones-panel.js';

const CHECK_IMAGE_EVERY_MS = 3000;

/** An image in the data folder can be replaced or moved while it is shown.
 * @param {OpenJob} view */
async function watchImage({job, facts, layers, signal}) {
  let problem = facts.imageProblem;
  while (!signal.aborted) {
    showText('image-problem', problem ? `${inPagesWords(problem)}. This is the map of the earlier file.` : '');
    await sleep(CHECK_IMAGE_EVERY_MS);
    /** @type {ViewFacts | null} */
    const now = await getJson(`view/${job.id}/facts`, signal).catch(() => null);
    if (now && problem && !now.imageProblem) layers.reloadImages();
    if (now) problem = now.imageProblem;
  }
}

/** @param {Job} job @param {Result} result @param {AbortSignal} signal closes the view @returns {Promise<void>} */
export async function showResult(job, result, signal) {
  byId('view').replaceChildren();
  /** @type {ViewFacts} */
  const facts = await getJson(`view/${job.id}/facts`, signal);
  showTemplate('result-view');
  const map = createPixelMap(byId('map'), result, facts.pixelAspect, signal);
  /** @type {OpenJob} */
  const view = {job, result, facts, map, signal, layers: createLayers(map, job, result, signal), marks: createMarks(job, signal), drawing: createDrawing(map)};
  fillClassesPanel(view);
  connectReadout(view);

  /** @type {Map<string, (isOpen: boolean) => void>} */
  const tabs = new Map([['classes', () => {}]]);
  const isChange = job.before !== undefined;
  if (!isChange) connectAreaPanel(view);
  if (!job.preview) {
    if (!isChange) {
      tabs.set('teach', connectTeachPanel(view));
      connectComparePanel(view);
    }
    tabs.set('answer', connectZonesPanel(view)).set('download', () => {});
    fillDownloadPanel(view);
  }
  connectTabs(tabs, view.drawing.stop);
  // The focus rests on the view after the control that had it has gone. The map's keys should then work.
  if (document.activeElement === byId('view')) map.container.focus();
  view.marks.load();
  watchImage(view);
}
