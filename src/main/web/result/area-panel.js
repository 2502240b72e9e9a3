// The area of interest, and mapping the image again inside it.
import {remove} from '../common/api.js';
import {byId, connectFileInput, setText} from '../common/dom.js';
import {onPress} from '../common/messages.js';
import {startJob} from '../jobs/job-store.js';
import {openNewJob} from '../jobs/new-job.js';
import {AREA_COLOR, drawMarks} from './mark-layer.js';

/** @param {OpenJob} view */
export function connectAreaPanel({job, map, marks, drawing}) {
  const outlines = L.layerGroup().addTo(map.leaflet);
  function update() {
    const hasArea = marks.list('area').length > 0;
    drawMarks(map, outlines, marks.list('area'), () => AREA_COLOR);
    byId('clear-area').hidden = !hasArea;
    byId('map-area').hidden = !hasArea && !job.preview;
    setText(byId('map-area'), hasArea ? 'Map only this area' : 'Map the whole image');
  }
  marks.on('shown', update);
  update();
  byId('area').hidden = false;
  byId('draw-area').onclick = () => drawing.start({
    kind: 'polygon',
    color: AREA_COLOR,
    onDone(path) {
      marks.add('area', '', path);
      byId('map-area').focus();
    },
  });
  connectFileInput('load-area', 'area-file', (files) => marks.importFiles('area', files, ''));
  byId('clear-area').onclick = () => {
    byId('draw-area').focus();
    marks.clear('area');
  };
  onPress(byId('map-area'), async () => {
    await marks.whenSent();
    await startJob({from: job.id});
    if (job.preview) await remove(`api/jobs/${job.id}`);
  });
  byId('map-again').hidden = Boolean(job.preview);
  byId('map-again').onclick = () => openNewJob(job);
}
