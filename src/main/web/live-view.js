// The newest frame of a source. The next is asked for only when the last has been drawn.
import {json} from './api.js';
import {byId, pause, say} from './page.js';
import {confidence} from './units.js';

const MAX_FOOTPRINTS = 5000;

/** @returns {{add: (rings: object[]) => void, remove: () => void}} */
function footprintMap() {
  const map = L.map(byId('footprints'), {attributionControl: false, preferCanvas: true, zoomSnap: 0.25, maxZoom: 22});
  /** @type {L.GeoJSON[]} */
  const drawn = [];
  const bounds = L.latLngBounds([]);
  let following = true;
  byId('footprints').onpointerdown = byId('footprints').onkeydown = byId('footprints').onwheel = () => { following = false; };
  L.control.scale({imperial: false}).addTo(map);
  return {
    add(geometries) {
      byId('no-footprints').hidden = true;
      byId('footprints').hidden = false;
      map.invalidateSize();
      for (const geometry of geometries) {
        drawn.slice(-1).forEach((last) => last.setStyle({color: '#0b4f8a', weight: 1}));
        const shape = L.geoJSON(geometry, {style: {color: '#d66a00', weight: 3, fill: false}, interactive: false});
        bounds.extend(shape.getBounds());
        drawn.push(shape.addTo(map));
      }
      drawn.splice(0, drawn.length - MAX_FOOTPRINTS).forEach((old) => old.remove());
      if (following) map.fitBounds(bounds, {padding: [16, 16], animate: false});
    },
    remove: () => map.remove(),
  };
}

/** @param {Live} live */
function showFigures(live) {
  say(byId('live-state'), [live.ended || (live.newest ? live.source : 'Waiting for the first frame.'), live.newest && live.newest.warning].filter(Boolean).join(' '));
  if (live.newest) {
    say(byId('fps'), (live.ended ? live.fps : live.recentFps).toFixed(1));
    say(byId('age'), `${Math.round(live.newest.ageMs)} ms`);
    say(byId('frames'), String(live.framesSegmented));
    say(byId('dropped'), String(live.framesDropped));
    say(byId('live-confidence'), confidence(live.newest));
    say(byId('live-notes'), live.notes.join(' '));
  }
}

/** @returns {() => void} what takes it down */
export function showLive() {
  const picture = /** @type {HTMLImageElement} */ (byId('frame'));
  const footprints = footprintMap();
  let shown = -1;
  let open = true;
  async function step() {
    /** @type {Live} */
    const live = await json(`view/live?after=${shown}`);
    if (!open) return;
    showFigures(live);
    if (live.footprints.length > 0) footprints.add(live.footprints.map((footprint) => footprint.geometry));
    if (!live.newest || live.newest.frame === shown) return pause(live.ended ? 1000 : 40);
    shown = live.newest.frame;
    picture.src = `view/live.jpg?${Date.now()}`;
    await picture.decode();
    picture.hidden = false;
  }
  (async () => {
    // The list of jobs says when the server is gone.
    while (open) await step().catch(() => pause(1000));
  })();
  return () => {
    open = false;
    footprints.remove();
  };
}
