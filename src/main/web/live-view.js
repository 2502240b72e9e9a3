// The live view: the newest frame of a source. A frame is requested only after the one before it has been drawn.
import {requestJson} from './api.js';
import {byId, sleep, setText} from './page.js';
import {formatConfidence} from './units.js';

const MAX_FOOTPRINTS = 5000;

/** @returns {{add: (geometries: object[]) => void, remove: () => void}} */
function createFootprintMap() {
  const map = L.map(byId('footprints'), {attributionControl: false, preferCanvas: true, zoomSnap: 0.25, maxZoom: 22});
  /** @type {L.GeoJSON[]} */
  const drawnFootprints = [];
  const bounds = L.latLngBounds([]);
  // The map zooms to fit each new footprint until the user moves it.
  let autoFit = true;
  byId('footprints').onpointerdown = byId('footprints').onkeydown = byId('footprints').onwheel = () => { autoFit = false; };
  L.control.scale({imperial: false}).addTo(map);
  return {
    add(geometries) {
      byId('no-footprints').hidden = true;
      byId('footprints').hidden = false;
      map.invalidateSize();
      for (const geometry of geometries) {
        drawnFootprints.slice(-1).forEach((last) => last.setStyle({color: '#0b4f8a', weight: 1}));
        const shape = L.geoJSON(geometry, {style: {color: '#d66a00', weight: 3, fill: false}, interactive: false});
        bounds.extend(shape.getBounds());
        drawnFootprints.push(shape.addTo(map));
      }
      drawnFootprints.splice(0, drawnFootprints.length - MAX_FOOTPRINTS).forEach((old) => old.remove());
      if (autoFit) map.fitBounds(bounds, {padding: [16, 16], animate: false});
    },
    remove: () => map.remove(),
  };
}

/** @param {Live} live */
function showFigures(live) {
  setText(byId('live-state'), [live.ended || (live.newest ? live.source : 'Waiting for the first frame.'), live.newest && live.newest.warning].filter(Boolean).join(' '));
  if (live.mapAgeS !== null) setText(byId('live-state'), `${live.source}, last changed ${Math.round(live.mapAgeS)} s ago.`);
  if (live.newest) {
    setText(byId('fps'), (live.ended ? live.fps : live.recentFps).toFixed(1));
    setText(byId('age'), `${Math.round(live.newest.ageMs)} ms`);
    setText(byId('frames'), String(live.framesSegmented));
    setText(byId('dropped'), String(live.framesDropped));
    setText(byId('live-confidence'), formatConfidence(live.newest));
    setText(byId('live-notes'), live.notes.join(' '));
  }
}

/** @returns {() => void} a function that closes the view */
export function showLive() {
  const picture = /** @type {HTMLImageElement} */ (byId('frame'));
  const footprints = createFootprintMap();
  let shownFrame = -1;
  let shownMap = 0;
  let isOpen = true;
  async function showNextFrame() {
    /** @type {Live} */
    const live = await requestJson(`view/live?after=${shownFrame}`);
    if (!isOpen) return;
    showFigures(live);
    if (live.footprints.length > 0) footprints.add(live.footprints.map((footprint) => footprint.geometry));
    if (live.mapVersion !== shownMap) {
      picture.src = `view/map.jpg?${live.mapVersion}`;
      picture.alt = 'The map that the radio has brought';
      await picture.decode();
      picture.hidden = false;
      shownMap = live.mapVersion;
    }
    if (!live.newest || live.newest.frame === shownFrame) return sleep(live.ended ? 1000 : 40);
    shownFrame = live.newest.frame;
    picture.src = `view/live.jpg?${Date.now()}`;
    await picture.decode();
    picture.hidden = false;
  }
  (async () => {
    // Errors are ignored here, because the polling of the job list already reports a server that is gone.
    while (isOpen) await showNextFrame().catch(() => sleep(1000));
  })();
  return () => {
    isOpen = false;
    footprints.remove();
  };
}
