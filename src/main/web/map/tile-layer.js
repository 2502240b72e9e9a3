// A layer of tiles on a pixel map. A tile that fails is asked for again, for as long as it is in view.
import {Refusal} from '../common/api.js';
import {createElement} from '../common/dom.js';
import {showError} from '../common/messages.js';
import {createQueue, sleep} from '../common/waiting.js';
import {contextOf} from './palette.js';
import {TILE_SIDE_PX} from './pixel-map.js';

/** A browser has six connections to a server. Some are left for the requests that tell whether it is alive. */
const inTurn = createQueue(3);
const RETRY_MS = 2000;

/**
 * @template T
 * @param {PixelMap} map @param {string} className
 * @param {(address: string, level: number, signal: AbortSignal) => Promise<T>} load the address is "level/column/row"
 * @param {(canvas: HTMLCanvasElement, content: T) => void} paint @param {AbortSignal} signal
 * @returns {TileLayer}
 */
export function createTileLayer(map, className, load, paint, signal) {
  /** @type {Map<HTMLCanvasElement, {place: L.TilePlace, content: T | null, loading: AbortController, done: () => void}>} */
  const tiles = new Map();

  /** @param {HTMLCanvasElement} canvas @returns {Promise<void>} */
  async function fill(canvas) {
    const tile = tiles.get(canvas);
    if (!tile || signal.aborted) return;
    tile.loading.abort();
    tile.loading = new AbortController();
    const stop = tile.loading.signal;
    const level = map.topLevel - tile.place.z;
    canvas.classList.add('loading');
    while (!stop.aborted) {
      try {
        tile.content = await inTurn(() => load(`${level}/${tile.place.x}/${tile.place.y}`, level, stop));
        paint(canvas, tile.content);
        break;
      } catch (failure) {
        if (failure instanceof Refusal) {
          tile.content = null;
          contextOf(canvas).clearRect(0, 0, TILE_SIDE_PX, TILE_SIDE_PX);
          showError(failure);
          break;
        }
        await sleep(RETRY_MS);
      }
    }
    if (stop.aborted) return;
    canvas.classList.remove('loading');
    tile.done();
    tile.done = () => {};
  }

  const layer = L.gridLayer({...map.tileOptions, className, keepBuffer: 1});
  layer.createTile = (place, done) => {
    const canvas = createElement('canvas', {width: TILE_SIDE_PX, height: TILE_SIDE_PX});
    tiles.set(canvas, {place, content: null, loading: new AbortController(), done: () => done(null, canvas)});
    fill(canvas);
    return canvas;
  };
  layer.on('tileunload', (event) => {
    const canvas = /** @type {HTMLCanvasElement} */ (event.tile);
    const tile = tiles.get(canvas);
    if (tile) tile.loading.abort();
    tiles.delete(canvas);
  });
  signal.addEventListener('abort', () => tiles.forEach((tile) => tile.loading.abort()));
  return {
    layer,
    repaint: () => tiles.forEach((tile, canvas) => tile.content && paint(canvas, tile.content)),
    reload: () => Promise.all(Array.from(tiles.keys(), fill)),
  };
}
