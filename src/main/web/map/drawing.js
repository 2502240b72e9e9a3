// Drawing on a pixel map, by mouse, pen, finger or keyboard. Leaflet draws and simplifies the shapes; this collects their points.
import {byId, inputById, setText} from '../common/dom.js';

const HINTS = {
  line: 'Drag to paint. Two fingers move the map.',
  polygon: 'Tap each corner, then Finish.',
  keys: 'Arrows move the map. Space adds the point under the ring, and Enter finishes.',
};

/** A stroke keeps to within this many pixels of the screen of what was drawn. */
const TOLERANCE_PX = 0.7;

/** @param {PixelMap} map @returns {Drawing} */
export function createDrawing(map) {
  /** @type {DrawingTask | null} */
  let task = null;
  /** @type {L.LatLng[]} */
  let places = [];
  /** The pointer that is painting.
   * @type {number | null} */
  let pointerId = null;
  const sketch = L.layerGroup().addTo(map.leaflet);

  /** @param {L.LatLng[]} newPlaces */
  function show(newPlaces) {
    places = newPlaces;
    sketch.clearLayers();
    if (!task) return;
    const style = {color: task.color, weight: task.kind === 'line' ? 6 : 3, interactive: false};
    (task.kind === 'line' ? L.polyline(places, style) : L.polygon(places, style)).addTo(sketch);
    if (pointerId === null) places.forEach((place) => L.circleMarker(place, {...style, weight: 2, radius: 5, fillColor: '#fff', fillOpacity: 1}).addTo(sketch));
    inputById('finish-drawing').disabled = places.length < 3;
  }

  function stop() {
    if (!task) return;
    const ended = task;
    task = null;
    pointerId = null;
    show([]);
    if (byId('drawing-bar').contains(document.activeElement)) map.container.focus();
    byId('drawing-bar').hidden = true;
    map.container.classList.remove('drawing');
    map.leaflet.dragging.enable();
    map.leaflet.doubleClickZoom.enable();
    if (ended.onStop) ended.onStop();
  }

  function finish() {
    if (!task || places.length < (task.kind === 'line' ? 1 : 3)) return;
    const finished = task;
    const onScreen = L.LineUtil.simplify(places.map((place) => map.leaflet.project(place)), TOLERANCE_PX);
    const kept = finished.kind === 'line' ? onScreen.map((point) => map.leaflet.unproject([point.x, point.y])) : places;
    if (finished.kind === 'line') show([]);
    else stop();
    finished.onDone(kept.flatMap(map.toPixel).map((value) => Math.round(10 * value) / 10));
  }

  function undo() {
    if (places.length > 0) show(places.slice(0, -1));
    else if (task && task.onUndo) task.onUndo();
  }

  map.container.addEventListener('pointerdown', (event) => {
    if (!task || task.kind !== 'line' || event.button !== 0) return;
    // A second finger moves the map, and what the first has drawn is dropped.
    pointerId = event.isPrimary ? event.pointerId : null;
    if (event.isPrimary) map.container.setPointerCapture(event.pointerId);
    show(event.isPrimary ? [map.leaflet.mouseEventToLatLng(event)] : []);
  });
  map.container.addEventListener('pointermove', (event) => {
    if (event.pointerId === pointerId) show([...places, map.leaflet.mouseEventToLatLng(event)]);
  });
  for (const type of /** @type {('pointerup' | 'pointercancel')[]} */ (['pointerup', 'pointercancel'])) {
    map.container.addEventListener(type, (event) => {
      if (event.pointerId !== pointerId) return;
      pointerId = null;
      if (type === 'pointerup') finish();
      else show([]);
    });
  }
  map.leaflet.on('click', (event) => task && task.kind === 'polygon' && show([...places, event.latlng]));
  map.container.addEventListener('keydown', (event) => {
    if (!task) return;
    setText(byId('drawing-hint'), HINTS.keys);
    if (event.key === ' ') show([...places, map.leaflet.getCenter()]);
    else if (event.key === 'Enter') finish();
    else if (event.key === 'Escape') stop();
    else if (event.key === 'Backspace' || (event.key === 'z' && (event.ctrlKey || event.metaKey))) undo();
    else return;
    event.preventDefault();
  });
  byId('finish-drawing').onclick = finish;
  byId('undo-drawing').onclick = undo;
  byId('stop-drawing').onclick = stop;

  return {
    stop,
    isActive: () => task !== null,
    start(newTask) {
      stop();
      task = newTask;
      show([]);
      setText(byId('drawing-hint'), HINTS[newTask.kind]);
      setText(byId('stop-drawing'), newTask.kind === 'line' ? 'Done' : 'Cancel');
      byId('finish-drawing').hidden = newTask.kind === 'line';
      byId('drawing-bar').hidden = false;
      map.container.classList.add('drawing');
      map.leaflet.doubleClickZoom.disable();
      if (newTask.kind === 'line') map.leaflet.dragging.disable();
      map.container.focus();
    },
  };
}
