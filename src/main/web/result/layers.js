// The layers of a finished job's map: its image or images, its classes, and where its model is unsure.
import {getBytes, getPicture} from '../common/api.js';
import {inputById} from '../common/dom.js';
import {contextOf, paintValues, paletteOf, toPixel} from '../map/palette.js';
import {connectSwipe} from '../map/swipe.js';
import {createTileLayer} from '../map/tile-layer.js';

const UNSURE_COLOR = '#ff00c8';

/** The colour begins below this confidence, in per cent, and is strongest at half of it. */
const SURE_PERCENT = 80;

const UNSURE_PALETTE = Uint32Array.from({length: 256},
  (_, percent) => toPixel(UNSURE_COLOR, 220 * Math.max(0, Math.min(1, 2 * (SURE_PERCENT - percent) / SURE_PERCENT))));

/** @param {PixelMap} map @param {Job} job @param {Result} result @param {AbortSignal} signal @returns {Layers} */
export function createLayers(map, job, result, signal) {
  /** The lesson that is drawn in place of the job's own classes.
   * @type {Lesson | null} */
  let lesson = null;
  let palette = paletteOf(result.classes);
  /** @type {Set<number>} */
  let hiddenIds = new Set();

  /** @type {(query: string) => TileLayer} */
  const createImageLayer = (query) => createTileLayer(map, 'picture',
    (address, level, stop) => getPicture(`view/${job.id}/image/${address}${query}`, stop),
    (canvas, picture) => contextOf(canvas).drawImage(picture, 0, 0), signal);
  const images = (job.before === undefined ? [''] : ['?earlier=true', '']).map(createImageLayer);
  const classes = createTileLayer(map, 'classes',
    (address, level, stop) => getBytes(lesson && level <= lesson.maxLevel
      ? `api/jobs/${job.id}/lesson/${address}?version=${lesson.version}` : `view/${job.id}/mask/${address}`, stop),
    (canvas, ids) => paintValues(canvas, ids, palette), signal);
  const unsure = createTileLayer(map, 'unsure',
    (address, level, stop) => getBytes(`view/${job.id}/confidence/${address}`, stop),
    (canvas, percents) => paintValues(canvas, percents, UNSURE_PALETTE), signal);
  [...images, classes].forEach((tiles) => tiles.layer.addTo(map.leaflet));
  // Between two images the line shows the earlier one on its left. On one image it shows that without its classes.
  connectSwipe(map, images.length > 1 ? images[1].layer : classes.layer);

  let overlay = 'classes';
  const applyOpacity = () => classes.layer.setOpacity(overlay === 'classes' ? inputById('opacity').valueAsNumber / 100 : 0);
  inputById('opacity').oninput = applyOpacity;
  applyOpacity();

  function recolor() {
    /** @type {{id: number, color: string}[]} */
    const all = lesson ? lesson.classes : result.classes;
    palette = paletteOf(all.filter((landClass) => lesson || !hiddenIds.has(landClass.id)));
    classes.repaint();
  }

  return {
    reloadImages: () => images.forEach((tiles) => tiles.reload()),
    shownLesson: () => lesson && map.level() <= lesson.maxLevel ? lesson : null,
    hideClasses(ids) {
      hiddenIds = ids;
      recolor();
    },
    showOverlay(name) {
      overlay = name;
      if (name === 'unsure') unsure.layer.addTo(map.leaflet);
      else unsure.layer.remove();
      applyOpacity();
    },
    async showLesson(newLesson) {
      if (!lesson && !newLesson) return;
      lesson = newLesson;
      recolor();
      await classes.reload();
    },
  };
}
