// Zones, drawn or loaded, with each class's area in each.
import {getJson} from '../common/api.js';
import {createClassRow} from '../common/class-table.js';
import {byId, confirmDeleting, connectFileInput, createElement, inputById, replaceRows, showText} from '../common/dom.js';
import {describeFailure} from '../common/messages.js';
import {formatCount, formatShare} from '../common/units.js';
import {oneAtATime} from '../common/waiting.js';
import {ZONE_COLOR, drawMarks} from './mark-layer.js';

const MAX_LISTED = 100;

/** A zone's pixels only approximate its outline, so it counts as wholly mapped from this share on. */
const WHOLLY_MAPPED = 0.97;

/** @param {OpenJob} view @returns {(isOpen: boolean) => void} */
export function connectZonesPanel({job, result, map, marks, drawing, signal}) {
  const outlines = L.layerGroup();
  const colors = new Map(result.classes.map((landClass) => [landClass.id, landClass.color]));
  let isOpen = false;
  /** The ids of the zones whose figures are shown.
   * @type {string | null} */
  let measuredIds = null;
  const zoneIds = () => marks.list('zone').map((mark) => mark.id).join();

  /** @param {ZoneSummary} zone @param {Mark} mark @returns {HTMLElement} */
  function createRow(zone, mark) {
    const button = createElement('button', {className: 'plain', onclick: () => marks.remove(mark.id)}, 'Remove');
    button.setAttribute('aria-label', `Remove ${zone.name}`);
    const cover = zone.mappedShare === 0 ? 'It lies off the map.'
      : zone.mappedShare < WHOLLY_MAPPED ? `Only ${formatShare(zone.mappedShare)} of it is mapped, and these figures are of that part.` : '';
    return createElement('li', {},
      createElement('div', {className: 'row'}, createElement('h4', {}, zone.name), button),
      createElement('p', {className: 'quiet', hidden: cover === ''}, cover),
      createElement('table', {className: 'compact'}, createElement('tbody', {},
        ...zone.classes.filter((inZone) => inZone.pixels > 0).map((inZone) => createClassRow(inZone, colors.get(inZone.id) || '#fff')))));
  }

  const measure = oneAtATime(async () => {
    const zones = marks.list('zone');
    const ids = zoneIds();
    if (!isOpen || !marks.isSaved() || signal.aborted) return;
    if (ids !== measuredIds) {
      showText('zones-state', zones.length > 0 ? 'Measuring…' : '');
      /** @type {{zones: ZoneSummary[]}} */
      const report = zones.length > 0 ? await getJson(`api/jobs/${job.id}/zones`, signal) : {zones: []};
      if (ids !== zoneIds()) return;
      if (report.zones.length !== zones.length) return marks.load();
      measuredIds = ids;
      replaceRows(byId('zones'), report.zones.slice(0, MAX_LISTED).map((zone, index) => createRow(zone, zones[index])), byId('draw-zone'));
    }
    byId('zones').classList.remove('outdated');
    showText('zones-state', zones.length > MAX_LISTED ? `These are the first ${MAX_LISTED} of ${formatCount(zones.length, 'zone')}. The table under Download has all.` : '');
  }, (failure) => signal.aborted || showText('zones-state', describeFailure(failure)));

  marks.on('shown', () => {
    const count = marks.list('zone').length;
    drawMarks(map, outlines, marks.list('zone'), () => ZONE_COLOR);
    byId('zones').classList.toggle('outdated', zoneIds() !== measuredIds);
    byId('clear-zones').hidden = count < 2;
    inputById('zone-name').placeholder = `Zone ${count + 1}`;
  });
  marks.on('saved', measure);
  byId('new-zone').onsubmit = (event) => {
    event.preventDefault();
    drawing.start({
      kind: 'polygon',
      color: ZONE_COLOR,
      onDone(path) {
        const field = inputById('zone-name');
        marks.add('zone', field.value.trim() || field.placeholder, path);
        field.value = '';
        byId('draw-zone').focus();
      },
    });
  };
  connectFileInput('load-zones', 'zones-file', (files) => {
    showText('zones-state', 'Loading…');
    marks.importFiles('zone', files, inputById('zone-field').value.trim());
  });
  byId('clear-zones').onclick = async () => {
    if (!await confirmDeleting(`Delete all ${formatCount(marks.list('zone').length, 'zone')} of this map?`)) return;
    byId('draw-zone').focus();
    marks.clear('zone');
  };

  return (opens) => {
    isOpen = opens;
    if (opens) outlines.addTo(map.leaflet);
    else outlines.remove();
    measure();
  };
}
