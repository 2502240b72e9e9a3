// A finished job: its image and mask on a map of the image's own pixels, and the panel beside it.
import {requestJson, request} from './api.js';
import {maskLayer} from './mask-layer.js';
import {byId, showError, inputById, createElement, setText} from './page.js';
import {formatArea, formatConfidence, formatNumber} from './units.js';

const ZOOMS_PAST_FULL_SIZE = 3;

/** @param {Job} job @param {Result} result @param {(id: number, color: string | null) => void} setClassColor */
function fillPanel(job, result, setClassColor) {
  const size = result.pixelM ? ` at ${result.pixelM < 1 ? `${formatNumber(100 * result.pixelM)} cm` : `${formatNumber(result.pixelM)} m`}` : '';
  setText(byId('result-name'), job.name);
  setText(byId('result-facts'), `${result.width} × ${result.height} px${size}. Mapped by ${result.model} in ${result.seconds.toFixed(1)} s.`);
  byId('untrained').hidden = result.trained;
  setText(byId('result-confidence'), formatConfidence(result));
  // The doubts are the last of the notes.
  const firstDoubt = result.notes.length - (result.doubts || []).length;
  byId('result-notes').replaceChildren(...result.notes.map((note, index) =>
    createElement('p', {className: index < firstDoubt ? 'quiet' : 'warning'}, note)));
  byId('get-mask').setAttribute('href', `api/jobs/${job.id}/mask.tif`);
  byId('get-geojson').setAttribute('href', `api/jobs/${job.id}/polygons.geojson`);
  for (const ending of ['gpkg', 'zip', 'kml']) {
    byId(`get-${ending}`).setAttribute('href', `api/jobs/${job.id}/polygons.${ending}`);
  }
  byId('legend').replaceChildren(...result.classes.map((landClass) => {
    const checkbox = createElement('input', {type: 'checkbox', checked: true});
    const swatch = createElement('span', {className: 'swatch'});
    checkbox.onchange = () => setClassColor(landClass.id, checkbox.checked ? landClass.color : null);
    swatch.style.background = landClass.color;
    setClassColor(landClass.id, landClass.color);
    return createElement('tr', {},
      createElement('td', {}, createElement('label', {}, checkbox, swatch, landClass.name)),
      createElement('td', {}, landClass.areaM2 === null ? '' : formatArea(landClass.areaM2)),
      createElement('td', {}, `${(100 * landClass.share).toFixed(1)} %`));
  }));
}

/** Shows the class and position under the pointer, or at the map's centre for keyboard users.
 * One request runs at a time, and positions that the pointer passes meanwhile are skipped.
 * @param {L.Map} map @param {Job} job @param {Result} result @param {number} topLevel */
function showClassUnderPointer(map, job, result, topLevel) {
  /** @type {L.Point | null} */
  let pendingPixel = null;
  let requestIsRunning = false;
  async function describePendingPixel() {
    while (pendingPixel) {
      const {x, y} = pendingPixel.floor();
      pendingPixel = null;
      const inside = x >= 0 && y >= 0 && x < result.width && y < result.height;
      if (inside) {
        /** @type {{classId: number, latitude?: number, longitude?: number}} */
        const found = await requestJson(`view/${job.id}/at?x=${x}&y=${y}`);
        const landClass = result.classes.find((candidate) => candidate.id === found.classId);
        const place = found.latitude === undefined || found.longitude === undefined
          ? `${x}, ${y} px` : `${found.latitude.toFixed(6)}°, ${found.longitude.toFixed(6)}°`;
        setText(byId('readout'), `${landClass ? landClass.name : 'no data'} · ${place}`);
      }
      byId('readout').hidden = !inside;
    }
  }
  /** @param {L.LatLng} place */
  function show(place) {
    pendingPixel = map.project(place, topLevel);
    if (requestIsRunning) return;
    requestIsRunning = true;
    describePendingPixel().catch(showError).finally(() => { requestIsRunning = false; });
  }
  map.on('mousemove click', (event) => show(event.latlng));
  map.on('moveend', () => byId('map').matches(':focus-visible') && show(map.getCenter()));
  byId('map').onfocus = () => show(map.getCenter());
  byId('readout').hidden = true;
}

/** @param {L.Map} map @param {L.GridLayer} mask */
function connectSliders(map, mask) {
  function apply() {
    const share = inputById('swipe').valueAsNumber / 100;
    const size = map.getSize();
    const from = map.containerPointToLayerPoint([share * size.x, -size.y]);
    const to = map.containerPointToLayerPoint([2 * size.x, 2 * size.y]);
    mask.setOpacity(inputById('opacity').valueAsNumber / 100);
    mask.getContainer().style.clip = share === 0 ? '' : `rect(${from.y}px, ${to.x}px, ${to.y}px, ${from.x}px)`;
    byId('divider').hidden = share === 0;
    byId('divider').style.left = `${100 * share}%`;
  }
  byId('opacity').oninput = byId('swipe').oninput = apply;
  map.on('move resize', apply);
  apply();
}

/** @param {Job} job @param {Result} result @returns {() => void} a function that closes the view */
export function showResult(job, result) {
  const topLevel = Math.max(0, Math.ceil(Math.log2(Math.max(result.width, result.height) / 256)));
  const groundPerMapUnit = 2 ** topLevel * (result.pixelM || 1);
  const crs = Object.assign({}, L.CRS.Simple, {
    /** @type {(a: L.LatLng, b: L.LatLng) => number} */
    distance: (a, b) => groundPerMapUnit * Math.hypot(a.lat - b.lat, a.lng - b.lng),
  });
  const map = L.map(byId('map'), {crs, attributionControl: false, minZoom: 0, maxZoom: topLevel + ZOOMS_PAST_FULL_SIZE, zoomSnap: 0.25});
  const bounds = L.latLngBounds([map.unproject([0, 0], topLevel), map.unproject([result.width, result.height], topLevel)]);
  const options = {bounds, maxNativeZoom: topLevel, maxZoom: topLevel + ZOOMS_PAST_FULL_SIZE};
  map.fitBounds(bounds, {padding: [12, 12]});
  const image = L.tileLayer('', options);
  image.getTileUrl = (tile) => `view/${job.id}/image/${topLevel - tile.z}/${tile.x}/${tile.y}`;
  image.once('tileerror', (event) => request(String(event.tile.getAttribute('src'))).catch(showError));
  image.addTo(map);
  const mask = maskLayer(job.id, topLevel, options);
  fillPanel(job, result, mask.setClassColor);
  mask.layer.addTo(map);
  const scale = L.control.scale({imperial: false, maxWidth: 160});
  scale._updateMetric = (maxLength) => {
    const power = 10 ** Math.floor(Math.log10(maxLength));
    const length = power * ([5, 2].find((step) => step * power <= maxLength) || 1);
    const metres = length < 1000 ? `${formatNumber(length)} m` : `${formatNumber(length / 1000)} km`;
    scale._updateScale(scale._mScale, result.pixelM ? metres : `${formatNumber(length)} px`, length / maxLength);
  };
  scale.addTo(map);
  connectSliders(map, mask.layer);
  showClassUnderPointer(map, job, result, topLevel);
  return () => map.remove();
}
