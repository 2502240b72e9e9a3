// Draws strokes, zones and areas on the map.
import {createElement} from '../common/dom.js';

/** More names than this would hide the map. */
const MAX_LABELS = 30;

export const ZONE_COLOR = '#ffd21f';
export const AREA_COLOR = '#19e3ff';

/** @param {PixelMap} map @param {number[]} path @returns {L.LatLng[]} */
function toPlaces(map, path) {
  return Array.from({length: path.length / 2}, (_, point) => map.toPlace(path[2 * point], path[2 * point + 1]));
}

/**
 * Each shape has a dark edge, so that it shows on ground of any colour.
 * @param {PixelMap} map @param {L.LayerGroup} group is emptied first @param {Mark[]} marks @param {(mark: Mark) => string} colorOf
 */
export function drawMarks(map, group, marks, colorOf) {
  group.clearLayers();
  for (const mark of marks) {
    const parts = mark.parts.map((part) => part.map((path) => toPlaces(map, path)));
    const isStroke = mark.purpose === 'stroke';
    /** @type {(color: string, weight: number) => L.Layer} */
    const shape = (color, weight) => isStroke
      // A tap is a line from a place to itself.
      ? L.polyline(parts.flat().map((line) => [line[0], ...line]), {color, weight, interactive: false})
      : L.polygon(parts, {color, weight, fill: false, interactive: false});
    shape('#101418', isStroke ? 12 : 5).addTo(group);
    if (isStroke) shape('#fff', 9).addTo(group);
    const top = shape(colorOf(mark), isStroke ? 6 : 2.5);
    if (mark.purpose === 'zone' && marks.length <= MAX_LABELS) {
      top.bindTooltip(createElement('bdi', {}, mark.name), {permanent: true, direction: 'center'});
    }
    top.addTo(group);
  }
}
