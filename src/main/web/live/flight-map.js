// The map of a flight: what has been fused so far, the frames' footprints, and the aircraft's track.
import {byId, createElement} from '../common/dom.js';
import {createBaseMap} from '../map/base-map.js';
import {contextOf, paintValues, paletteOf} from '../map/palette.js';

const MAX_FOOTPRINTS = 5000;
const CLASS_OPACITY = 0.5;
const TRACK_COLOR = '#e8590c';

/** The map's grid is turned a little against north, so it is drawn anew on a canvas that is not.
 * @param {HTMLCanvasElement} picture @param {number[][]} corners @returns {{canvas: HTMLCanvasElement, bounds: L.LatLngBounds}} */
function turnNorthUp(picture, corners) {
  const [topLeft, topRight, bottomLeft] = corners;
  const all = [...corners, [0, 1].map((axis) => topRight[axis] + bottomLeft[axis] - topLeft[axis])];
  const [west, south] = [0, 1].map((axis) => Math.min(...all.map((corner) => corner[axis])));
  const [east, north] = [0, 1].map((axis) => Math.max(...all.map((corner) => corner[axis])));
  const {width, height} = picture;
  const [origin, right, down] = corners.map(([longitude, latitude]) => [width * (longitude - west) / (east - west), height * (north - latitude) / (north - south)]);
  const canvas = createElement('canvas', {width, height, className: 'fused-map'});
  contextOf(canvas).setTransform((right[0] - origin[0]) / width, (right[1] - origin[1]) / width,
    (down[0] - origin[0]) / height, (down[1] - origin[1]) / height, origin[0], origin[1]);
  contextOf(canvas).drawImage(picture, 0, 0);
  return {canvas, bounds: L.latLngBounds([L.latLng(south, west), L.latLng(north, east)])};
}

/** @param {FusedMap} state @param {ImageBitmap} picture @param {Uint8Array} classIds @returns {HTMLCanvasElement} transparent where there is no data */
function drawClassesOver(state, picture, classIds) {
  const canvas = createElement('canvas', {width: state.width, height: state.height});
  paintValues(canvas, classIds, paletteOf(state.classes));
  const context = contextOf(canvas);
  context.globalCompositeOperation = 'source-atop';
  context.globalAlpha = 1 - CLASS_OPACITY;
  context.drawImage(picture, 0, 0);
  return canvas;
}

/** @param {AbortSignal} signal @returns {FlightMap} */
export function createFlightMap(signal) {
  const container = byId('flight-map');
  const bounds = L.latLngBounds([]);
  // The map keeps all of the flight in view until the user moves it.
  let follows = true;
  const fitIfFollowing = () => follows && bounds.isValid() && map.fitBounds(bounds, {padding: [24, 24], maxZoom: 21, animate: false});
  const follow = () => {
    follows = true;
    fitIfFollowing();
  };
  const map = createBaseMap(container, {maxZoom: 23, center: [0, 0], zoom: 2}, {fitLabel: 'Follow the flight', fit: follow, knowsMetres: true}, signal);
  const stopFollowing = () => { follows = false; };
  map.on('dragstart dblclick', stopFollowing).on('resize', fitIfFollowing);
  container.addEventListener('wheel', stopFollowing, {passive: true});
  container.addEventListener('keydown', (event) => /^(Arrow.*|[-+=])$/.test(event.key) && stopFollowing());
  container.addEventListener('pointerdown', (event) => event.isPrimary || stopFollowing());
  byId('map-pane').querySelectorAll('.zoom-in, .zoom-out').forEach((button) => button.addEventListener('click', stopFollowing));

  const fused = L.layerGroup().addTo(map);
  const earlierFootprints = L.layerGroup().addTo(map);
  const newest = L.layerGroup().addTo(map);
  const track = L.polyline([], {color: TRACK_COLOR, weight: 3, interactive: false}).addTo(map);
  /** @type {L.Layer[]} */
  const outlines = [];
  /** @type {L.LatLng[]} */
  let places = [];
  /** @type {Footprint | null} */
  let last = null;
  /** @type {Footprint | null} */
  let lit = null;

  /** @type {(footprint: Footprint) => L.LatLng[]} */
  const placeOf = ({latitude, longitude}) => latitude === undefined || longitude === undefined ? [] : [L.latLng(latitude, longitude)];

  function reveal() {
    byId('map-pane').hidden = false;
    map.invalidateSize();
    fitIfFollowing();
  }

  return {
    add(footprints) {
      if (footprints.length === 0) return;
      for (const {geometry} of footprints) {
        if (!geometry) continue;
        const outline = L.geoJSON(geometry, {style: {color: '#0b4f8a', weight: 1, fillOpacity: 0.06}, interactive: false});
        bounds.extend(outline.getBounds());
        outlines.push(outline.addTo(earlierFootprints));
      }
      outlines.splice(0, outlines.length - MAX_FOOTPRINTS).forEach((old) => earlierFootprints.removeLayer(old));
      const added = footprints.flatMap(placeOf);
      added.forEach((place) => bounds.extend(place));
      places = [...places, ...added].slice(-MAX_FOOTPRINTS);
      track.setLatLngs(places);
      last = footprints[footprints.length - 1];
      container.dataset.footprints = String(outlines.length);
      reveal();
    },
    light(frame) {
      const wanted = last && last.frame === frame ? last : null;
      if (wanted === lit) return;
      lit = wanted;
      container.classList.toggle('has-aircraft', wanted !== null);
      newest.clearLayers();
      if (!wanted) return;
      if (wanted.geometry) L.geoJSON(wanted.geometry, {style: {color: TRACK_COLOR, weight: 2, fill: false}, interactive: false}).addTo(newest);
      placeOf(wanted).forEach((place) => L.circleMarker(place, {radius: 8, color: '#fff', weight: 3, fillColor: TRACK_COLOR, fillOpacity: 1, interactive: false}).addTo(newest));
    },
    showFused(state, picture, classIds) {
      const turned = turnNorthUp(drawClassesOver(state, picture, classIds), state.corners);
      earlierFootprints.remove();
      fused.clearLayers();
      L.svgOverlay(turned.canvas, turned.bounds, {pane: 'tilePane'}).addTo(fused);
      if (outlines.length === 0) bounds.extend(turned.bounds);
      reveal();
    },
  };
}
