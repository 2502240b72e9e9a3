// A finished job: its image and mask on a map of the image's own pixels, and the panel beside it.
import {json, request} from './api.js';
import {maskLayer} from './mask-layer.js';
import {byId, complain, input, make, say} from './page.js';
import {area, confidence, rounded} from './units.js';

const ZOOMS_PAST_FULL_SIZE = 3;

/** @param {Job} job @param {Result} result @param {(id: number, color: string | null) => void} colour */
function fillPanel(job, result, colour) {
  const size = result.pixelM ? ` at ${result.pixelM < 1 ? `${rounded(100 * result.pixelM)} cm` : `${rounded(result.pixelM)} m`}` : '';
  say(byId('result-name'), job.name);
  say(byId('result-facts'), `${result.width} × ${result.height} px${size}. Mapped by ${result.model} in ${result.seconds.toFixed(1)} s.`);
  byId('untrained').hidden = result.trained;
  say(byId('result-confidence'), confidence(result));
  // The doubts are the last of the notes.
  const firstDoubt = result.notes.length - (result.doubts || []).length;
  byId('result-notes').replaceChildren(...result.notes.map((note, index) =>
    make('p', {className: index < firstDoubt ? 'quiet' : 'warning'}, note)));
  byId('get-mask').setAttribute('href', `api/jobs/${job.id}/mask.tif`);
  byId('get-geojson').setAttribute('href', `api/jobs/${job.id}/polygons.geojson`);
  byId('get-gpkg').setAttribute('href', `api/jobs/${job.id}/polygons.gpkg`);
  byId('legend').replaceChildren(...result.classes.map((cover) => {
    const box = make('input', {type: 'checkbox', checked: true});
    const swatch = make('span', {className: 'swatch'});
    box.onchange = () => colour(cover.id, box.checked ? cover.color : null);
    swatch.style.background = cover.color;
    colour(cover.id, cover.color);
    return make('tr', {},
      make('td', {}, make('label', {}, box, swatch, cover.name)),
      make('td', {}, cover.areaM2 === null ? '' : area(cover.areaM2)),
      make('td', {}, `${(100 * cover.share).toFixed(1)} %`));
  }));
}

/** Names what is under the pointer, or at the centre for the keyboard. Only the newest place is asked for.
 * @param {L.Map} map @param {Job} job @param {Result} result @param {number} top */
function followPointer(map, job, result, top) {
  /** @type {L.Point | null} */
  let wanted = null;
  let asking = false;
  async function ask() {
    while (wanted) {
      const {x, y} = wanted.floor();
      wanted = null;
      const inside = x >= 0 && y >= 0 && x < result.width && y < result.height;
      if (inside) {
        /** @type {{classId: number, latitude?: number, longitude?: number}} */
        const found = await json(`view/${job.id}/at?x=${x}&y=${y}`);
        const cover = result.classes.find((known) => known.id === found.classId);
        const place = found.latitude === undefined || found.longitude === undefined
          ? `${x}, ${y} px` : `${found.latitude.toFixed(6)}°, ${found.longitude.toFixed(6)}°`;
        say(byId('readout'), `${cover ? cover.name : 'no data'} · ${place}`);
      }
      byId('readout').hidden = !inside;
    }
  }
  /** @param {L.LatLng} place */
  function show(place) {
    wanted = map.project(place, top);
    if (asking) return;
    asking = true;
    ask().catch(complain).finally(() => { asking = false; });
  }
  map.on('mousemove click', (event) => show(event.latlng));
  map.on('moveend', () => byId('map').matches(':focus-visible') && show(map.getCenter()));
  byId('map').onfocus = () => show(map.getCenter());
  byId('readout').hidden = true;
}

/** @param {L.Map} map @param {L.GridLayer} mask */
function followSliders(map, mask) {
  function apply() {
    const share = input('swipe').valueAsNumber / 100;
    const size = map.getSize();
    const from = map.containerPointToLayerPoint([share * size.x, -size.y]);
    const to = map.containerPointToLayerPoint([2 * size.x, 2 * size.y]);
    mask.setOpacity(input('opacity').valueAsNumber / 100);
    mask.getContainer().style.clip = share === 0 ? '' : `rect(${from.y}px, ${to.x}px, ${to.y}px, ${from.x}px)`;
    byId('divider').hidden = share === 0;
    byId('divider').style.left = `${100 * share}%`;
  }
  byId('opacity').oninput = byId('swipe').oninput = apply;
  map.on('move resize', apply);
  apply();
}

/** @param {Job} job @param {Result} result @returns {() => void} what takes it down */
export function showResult(job, result) {
  const top = Math.max(0, Math.ceil(Math.log2(Math.max(result.width, result.height) / 256)));
  const unit = 2 ** top * (result.pixelM || 1);
  const crs = Object.assign({}, L.CRS.Simple, {
    /** @type {(a: L.LatLng, b: L.LatLng) => number} */
    distance: (a, b) => unit * Math.hypot(a.lat - b.lat, a.lng - b.lng),
  });
  const map = L.map(byId('map'), {crs, attributionControl: false, minZoom: 0, maxZoom: top + ZOOMS_PAST_FULL_SIZE, zoomSnap: 0.25});
  const bounds = L.latLngBounds([map.unproject([0, 0], top), map.unproject([result.width, result.height], top)]);
  const options = {bounds, maxNativeZoom: top, maxZoom: top + ZOOMS_PAST_FULL_SIZE};
  map.fitBounds(bounds, {padding: [12, 12]});
  const image = L.tileLayer('', options);
  image.getTileUrl = (at) => `view/${job.id}/image/${top - at.z}/${at.x}/${at.y}`;
  image.once('tileerror', (event) => request(String(event.tile.getAttribute('src'))).catch(complain));
  image.addTo(map);
  const mask = maskLayer(job.id, top, options);
  fillPanel(job, result, mask.colour);
  mask.layer.addTo(map);
  const scale = L.control.scale({imperial: false, maxWidth: 160});
  scale._updateMetric = (most) => {
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) || 1);
    const metres = length < 1000 ? `${rounded(length)} m` : `${rounded(length / 1000)} km`;
    scale._updateScale(scale._mScale, result.pixelM ? metres : `${rounded(length)} px`, length / most);
  };
  scale.addTo(map);
  followSliders(map, mask.layer);
  followPointer(map, job, result, top);
  return () => map.remove();
}
