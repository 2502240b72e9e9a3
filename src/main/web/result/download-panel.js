// The files that a job can be downloaded as.
import {download} from '../common/api.js';
import {byId, createElement, inputById} from '../common/dom.js';
import {onPress} from '../common/messages.js';
import {jobTag, withoutEnding} from '../jobs/job-words.js';

/** By the list that shows them: each file, its name, what it is for, and what the job must have for it.
 * @type {Record<string, [string, string, string, ('hasLonLat' | 'hasConfidence')?][]>} */
const FILES = {
  'report-files': [
    ['report.html', 'Report', 'A page to print'],
    ['report.csv', 'Areas', 'CSV, by zone'],
    ['report.jpg', 'Picture', 'JPEG'],
    ['report.png', 'Picture', 'PNG'],
    ['report.kmz', 'KMZ', 'Google Earth, ATAK', 'hasLonLat'],
    ['report.mbtiles', 'MBTiles', 'QField, ATAK', 'hasLonLat'],
  ],
  'raster-files': [
    ['mask.tif', 'Mask', 'GeoTIFF'],
    ['mask.tif.aux.xml', 'Class names', 'Keep beside the mask'],
    ['confidence.tif', 'Confidence', 'GeoTIFF', 'hasConfidence'],
  ],
  'polygon-files': [
    ['polygons.gpkg', 'GeoPackage', ''],
    ['polygons.zip', 'Shapefile', ''],
    ['polygons.geojson', 'GeoJSON', '', 'hasLonLat'],
    ['polygons.kml', 'KML', '', 'hasLonLat'],
  ],
};
const REASONS = {hasLonLat: 'Needs an image with a coordinate system', hasConfidence: 'Not kept for this map'};

/** @returns {string[][]} */
function polygonParameters() {
  const kept = inputById('kept-class').value;
  return [
    ...kept === '' ? [] : [['keep', kept]],
    ...inputById('tidy').checked ? [['min-pixels', '30'], ['simplify', '2']] : [],
    ...inputById('square').checked ? [['square', 'building']] : [],
  ];
}

/** @param {OpenJob} view */
export function fillDownloadPanel({job, result, facts, marks}) {
  const stem = [withoutEnding(job.name), job.before === undefined ? withoutEnding(job.model) : 'changes', jobTag(job)].join('.');
  byId('kept-class').append(...result.classes.map((landClass) => createElement('option', {value: String(landClass.id)}, landClass.name)));
  byId('square-choice').hidden = !result.classes.some((landClass) => landClass.name === 'building');
  for (const [listId, files] of Object.entries(FILES)) {
    byId(listId).replaceChildren(...files.map(([file, title, use, need]) => {
      const reason = need && !facts[need] ? REASONS[need] : '';
      const button = createElement('button', {name: file, disabled: reason !== '', className: file === 'report.html' ? 'primary' : ''},
        createElement('span', {}, title, createElement('small', {}, reason || use)));
      onPress(button, async () => {
        const query = new URLSearchParams([['save-as', stem], ...listId === 'polygon-files' ? polygonParameters() : []]);
        await marks.whenSent();
        await download(`api/jobs/${job.id}/${file}?${query}`);
      });
      return createElement('li', {}, button);
    }));
  }
}
