// The mask on the map. Tiles come as class ids and are coloured here, so a class goes on or off at once.
import {request} from './api.js';
import {complain, make} from './page.js';

const SIDE = 256;

/**
 * @param {string} jobId @param {number} topLevel @param {object} options for Leaflet
 * @returns {{layer: L.GridLayer, colour: (id: number, color: string | null) => void}}
 */
export function maskLayer(jobId, topLevel, options) {
  const colors = new Uint8ClampedArray(4 * 256);
  const palette = new Uint32Array(colors.buffer);
  /** @type {Map<HTMLCanvasElement, Uint8Array | null>} */
  const tiles = new Map();

  /** @param {Uint8Array | null} ids @param {HTMLCanvasElement} canvas */
  function paint(ids, canvas) {
    const context = canvas.getContext('2d');
    if (!ids || !context) return;
    const pixels = new Uint32Array(ids).map((id) => palette[id]);
    context.putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), SIDE, SIDE), 0, 0);
  }

  const layer = L.gridLayer(options);
  layer.createTile = (at, done) => {
    const canvas = make('canvas', {width: SIDE, height: SIDE});
    tiles.set(canvas, null);
    request(`view/${jobId}/mask/${topLevel - at.z}/${at.x}/${at.y}`)
      .then((response) => response.arrayBuffer())
      .then((buffer) => {
        if (!tiles.has(canvas)) return;
        tiles.set(canvas, new Uint8Array(buffer));
        paint(new Uint8Array(buffer), canvas);
        done(null, canvas);
      })
      .catch(complain);
    return canvas;
  };
  layer.on('tileunload', (event) => tiles.delete(/** @type {HTMLCanvasElement} */ (event.tile)));
  return {
    layer,
    colour(id, color) {
      colors.set(color ? [...[1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16)), 255] : [0, 0, 0, 0], 4 * id);
      tiles.forEach(paint);
    },
  };
}
