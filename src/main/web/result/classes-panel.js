// What a job found: its facts, its notes, and each class's area.
import {createClassRow} from '../common/class-table.js';
import {byId, createElement, inputById, setText, showText} from '../common/dom.js';
import {showNotes} from '../common/messages.js';
import {formatArea, formatConfidence, formatLength, formatShare} from '../common/units.js';
import {jobNotes} from '../jobs/job-words.js';

/** In a map of changes, this is the id of ground that has not changed. */
const NO_CHANGE = 0;

/** @param {ClassSummary[]} classes @returns {string} */
function describeChange(classes) {
  const changes = classes.filter((landClass) => landClass.id !== NO_CHANGE);
  const areaM2 = changes.reduce((sum, change) => sum + (change.areaM2 || 0), 0);
  const share = changes.reduce((sum, change) => sum + change.share, 0);
  return areaM2 === 0 ? 'No change was found.' : `${formatArea(areaM2)} changed, which is ${formatShare(share)} of the ground that both images show.`;
}

/** @param {OpenJob} view */
export function fillClassesPanel({job, result, layers}) {
  const isChange = job.before !== undefined;
  const isEmpty = result.classes.every((landClass) => landClass.pixels === 0);
  const size = `${result.width} × ${result.height} px${result.pixelM ? ` at ${formatLength(result.pixelM)}` : ''}.`;
  setText(byId('result-facts'), job.preview ? size : `${size} Mapped by ${result.model} in ${result.seconds.toFixed(1)} s.`);
  showText('result-confidence', isChange ? '' : formatConfidence(result));
  showText('result-headline', job.preview ? '' : isEmpty ? 'No pixel of this map has data, so nothing was mapped.' : isChange ? describeChange(result.classes) : '');

  const notes = jobNotes(job);
  const untrained = result.trained ? [] : [{text: 'This model is untrained, so the map means nothing.', doubt: true}];
  const doubts = [...untrained, ...notes.filter((note) => note.doubt)];
  showNotes(byId('result-doubts'), doubts);
  showNotes(byId('download-doubts'), doubts);
  showNotes(byId('result-notes'), notes.filter((note) => !note.doubt));
  byId('notes-title').hidden = byId('result-notes').hidden;

  const hiddenIds = new Set(isChange ? [NO_CHANGE] : []);
  layers.hideClasses(hiddenIds);
  byId('classes').hidden = isEmpty;
  byId('legend').replaceChildren(...(isEmpty ? [] : result.classes).map((landClass) => {
    const checkbox = createElement('input', {type: 'checkbox', checked: !hiddenIds.has(landClass.id)});
    checkbox.onchange = () => {
      if (checkbox.checked) hiddenIds.delete(landClass.id);
      else hiddenIds.add(landClass.id);
      layers.hideClasses(hiddenIds);
    };
    return createClassRow(landClass, landClass.color, checkbox);
  }));
  if (isChange) {
    setText(byId('swipe-label'), 'Before | after');
    byId('divider').classList.add('between-images');
    for (const [id, value] of [['swipe', '50'], ['opacity', '75']]) {
      inputById(id).value = value;
      inputById(id).dispatchEvent(new Event('input'));
    }
  }
}
