// A map of an image's own pixels. Pixels that are not square on the ground are drawn in their true shape.
import {createBaseMap} from './base-map.js';

export const TILE_SIDE_PX = 256;
const ZOOMS_PAST_FULL_SIZE = 3;

/**
 * @param {HTMLElement} container @param {Result} result @param {number} pixelAspect a pixel's height over its width
 * @param {AbortSignal} signal @returns {PixelMap}
 */
export function createPixelMap(container, result, pixelAspect, signal) {
  const topLevel = Math.max(0, Math.ceil(Math.log2(Math.max(result.width, result.height) / TILE_SIDE_PX)));
  // Tiles leave seams unless their height is a whole number.
  const tileHeight = Math.round(TILE_SIDE_PX * pixelAspect);
  const stretch = tileHeight / TILE_SIDE_PX;
  const groundPerMapUnit = 2 ** topLevel * (result.pixelM || 1);
  const crs = {
    ...L.CRS.Simple,
    /** @type {(a: L.LatLng, b: L.LatLng) => number} */
    distance: (a, b) => groundPerMapUnit * Math.hypot(a.lat - b.lat, a.lng - b.lng),
  };
  const zooms = {minZoom: -2, maxZoom: topLevel + ZOOMS_PAST_FULL_SIZE};
  const fit = () => leaflet.fitBounds(bounds, {padding: [8, 8], animate: false});
  const leaflet = createBaseMap(container, {crs, ...zooms, zoomSnap: 0.125}, {fitLabel: 'Show the whole image', fit, knowsMetres: Boolean(result.pixelM)}, signal);
  /** @type {(x: number, y: number) => L.LatLng} */
  const toPlace = (x, y) => leaflet.unproject([x, y * stretch], topLevel);
  const bounds = L.latLngBounds([toPlace(0, 0), toPlace(result.width, result.height)]);
  fit();
  return {
    leaflet,
    container,
    topLevel,
    tileOptions: {bounds, tileSize: L.point(TILE_SIDE_PX, tileHeight), minNativeZoom: 0, maxNativeZoom: topLevel, ...zooms},
    toPlace,
    toPixel(place) {
      const point = leaflet.project(place, topLevel);
      return [point.x, point.y / stretch];
    },
    level: () => Math.min(topLevel, Math.max(0, topLevel - Math.round(leaflet.getZoom()))),
  };
}
