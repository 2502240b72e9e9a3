// Keeping a lesson as a named model, applying it, and the list of the models that were taught.
import {download, getJson, post, remove} from '../common/api.js';
import {byId, confirmDeleting, createElement, inputById, replaceRows, showText} from '../common/dom.js';
import {onPress, showError} from '../common/messages.js';
import {startJob} from '../jobs/job-store.js';
import {withoutEnding} from '../jobs/job-words.js';

const MAX_SUGGESTED_LENGTH = 40;

/** @param {string} text @param {string} name @param {() => Promise<unknown>} work @returns {HTMLElement} */
function createButton(text, name, work) {
  const button = createElement('button', {className: 'plain'}, text);
  button.setAttribute('aria-label', `${text} ${name}`);
  onPress(button, work);
  return button;
}

/** @param {OpenJob} view @returns {() => void} a function that lists the models anew */
export function connectModelSaving({job, marks, signal}) {
  const nameField = inputById('model-name');
  const stem = withoutEnding(job.name).replace(/^\.+|[/\\]/g, '').slice(0, MAX_SUGGESTED_LENGTH) || 'model';
  /** The name that the present strokes were saved under. */
  let savedName = '';

  async function listModels() {
    /** @type {ModelStatus[]} */
    const models = await getJson('api/models', signal);
    let number = 1;
    while (models.some((model) => model.name === `${stem} ${number}.onnx`)) number++;
    nameField.placeholder = savedName || `${stem} ${number}`;
    const rows = models.filter((model) => model.taught).map(({name}) => {
      const url = `api/models/${encodeURIComponent(name)}`;
      return createElement('li', {}, createElement('bdi', {}, name),
        createButton('Download', name, () => download(`${url}/model.zip`)),
        createButton('Delete', name, async () => {
          if (await confirmDeleting(`Delete the model ${name}? The maps that it made stay.`)) await remove(url).then(listModels);
        }));
    });
    replaceRows(byId('taught-models'), rows, byId('class-name'));
    byId('taught').hidden = rows.length === 0;
  }

  /** @returns {Promise<string>} the model's name */
  async function save() {
    const name = nameField.value.trim() || nameField.placeholder;
    await marks.whenSent();
    /** @type {ModelStatus} */
    const model = await post(`api/jobs/${job.id}/lesson/model?${new URLSearchParams({name})}`);
    savedName = name;
    return model.name;
  }

  const refresh = () => listModels().catch(showError);
  marks.on('saved', () => {
    if (savedName === '') return;
    savedName = '';
    showText('model-kept', '');
    refresh();
  });
  onPress(byId('apply-lesson'), async () => startJob({from: job.id, model: await save()}));
  onPress(byId('keep-model'), async () => {
    const name = await save();
    await listModels();
    showText('model-kept', `${name} is now among the models for a new map.`);
  });
  return refresh;
}
