// Shows the class and position under the pointer, under a finger, or at the map's centre for keyboard users.
import {getJson} from '../common/api.js';
import {showText} from '../common/dom.js';
import {showError} from '../common/messages.js';
import {oneAtATime} from '../common/waiting.js';

/** @param {OpenJob} view */
export function connectReadout({job, result, facts, map, layers, drawing, signal}) {
  const mark = L.circleMarker(map.leaflet.getCenter(), {radius: 9, color: '#fff', weight: 3, fillColor: '#101418', fillOpacity: 0.6, interactive: false});
  /** @type {L.LatLng | null} */
  let wanted = null;

  // Places that the pointer passes while a request runs are skipped.
  const describe = oneAtATime(async () => {
    const [x, y] = wanted ? map.toPixel(wanted).map(Math.floor) : [-1, -1];
    if (signal.aborted) return;
    if (x < 0 || y < 0 || x >= result.width || y >= result.height) return showText('readout', '');
    const lesson = layers.shownLesson();
    /** @type {{classId: number, latitude?: number, longitude?: number}} */
    const found = await getJson(`view/${job.id}/at?x=${x}&y=${y}&lesson=${lesson !== null}`, signal);
    /** @type {{id: number, name: string}[]} */
    const classes = lesson ? lesson.classes : result.classes;
    const landClass = classes.find((candidate) => candidate.id === found.classId);
    const place = found.latitude === undefined || found.longitude === undefined
      ? `${x}, ${y} px` : `${found.latitude.toFixed(6)}°, ${found.longitude.toFixed(6)}°${facts.positionDoubt ? ' (may be far off)' : ''}`;
    showText('readout', wanted ? `${landClass ? landClass.name : 'not mapped'} · ${place}` : '');
  }, showError);

  /** @param {L.LatLng | null} place @param {boolean} isMarked */
  function show(place, isMarked) {
    if (signal.aborted) return;
    wanted = drawing.isActive() ? null : place;
    if (wanted && isMarked) mark.setLatLng(wanted).addTo(map.leaflet);
    else mark.remove();
    // The last place's text must not pass for this one's while the answer is on its way.
    if (isMarked || !wanted) showText('readout', '');
    describe();
  }

  const showCentre = () => map.container.classList.contains('by-keys') && show(map.leaflet.getCenter(), false);
  map.leaflet.on('click', (event) => show(event.latlng, true));
  map.container.addEventListener('pointermove', (event) => event.pointerType === 'mouse' && show(map.leaflet.mouseEventToLatLng(event), false));
  map.container.addEventListener('pointerleave', (event) => event.pointerType === 'mouse' && show(null, false));
  map.container.addEventListener('pointerdown', () => map.container.classList.remove('by-keys'));
  map.container.addEventListener('keyup', () => {
    map.container.classList.add('by-keys');
    showCentre();
  });
  map.leaflet.on('moveend', showCentre);
}
