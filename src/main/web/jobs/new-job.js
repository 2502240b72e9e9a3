// The dialog in which the user chooses images and options, and starts a job.
import {getJson} from '../common/api.js';
import {byId, closeDialog, connectFileInput, createElement, inputById, setText, showDialog, showText} from '../common/dom.js';
import {describeFailure} from '../common/messages.js';
import {uploadFiles} from '../common/upload.js';
import {guardUnsaved} from '../common/waiting.js';
import {browseDataFolder} from './folder-browser.js';
import {startJob} from './job-store.js';
import {chooseImages, droppedFiles, pickedFiles} from './local-files.js';

/** Each option's field, whose id is the option's parameter, and the name under which a job holds it.
 * @type {[string, keyof JobOptions][]} */
const OPTIONS = [['gsd', 'gsd'], ['image-gsd', 'imageGsd'], ['bands', 'bands'], ['range', 'range'], ['nodata', 'nodata']];
const DROP_HINT = String(byId('chosen').textContent);

/** @type {Choice | null} */
let choice = null;
/** Stops the start that is under way; null if there is none.
 * @type {AbortController | null} */
let starting = null;
let maxUploadBytes = Infinity;

/** @param {unknown} failure */
function showFailure(failure) {
  showText('new-job-error', describeFailure(failure));
}

/** @param {Choice | null} chosen */
function choose(chosen) {
  choice = chosen;
  setText(byId('chosen'), chosen ? chosen.label : DROP_HINT);
  byId('drop').classList.toggle('ready', chosen !== null);
  inputById('start').disabled = chosen === null;
  showText('new-job-error', '');
  if (chosen) byId('start').focus();
}

/** @param {Promise<LocalFile[]> | LocalFile[]} files */
async function chooseLocal(files) {
  if (starting) return;
  openNewJob();
  try {
    choose(chooseImages(await files, maxUploadBytes));
  } catch (failure) {
    choose(null);
    showFailure(failure);
  }
}

/** @param {string} wanted the model to select, if the server has it */
async function listModels(wanted) {
  /** @type {ModelStatus[]} */
  const models = await getJson('api/models');
  byId('model').replaceChildren(...models.map((model) => createElement('option', {value: model.name, selected: model.name === wanted},
    model.name + (model.trained ? '' : ' (untrained)') + (model.taught ? ' (taught here)' : ''))));
}

/** Options that were right for one image are not kept, as they could silently spoil the next one's map.
 * @param {JobOptions} options */
function fillOptions(options) {
  OPTIONS.forEach(([id, key]) => { inputById(id).value = options[key] || ''; });
  inputById('preview').checked = false;
}

/** @param {Job} [again] a job whose image is to be mapped again */
export function openNewJob(again) {
  if (!starting) {
    if (again || byId('image-choice').hidden) {
      fillOptions(again && again.join !== 'flight' ? again : {});
      choose(again ? {label: again.name, files: [], parameters: [['from', again.id]]} : null);
    }
    byId('image-choice').hidden = byId('preview-choice').hidden = Boolean(again);
    setText(byId('new-job-title'), again ? `Map ${again.name} again` : 'New map');
    listModels(again ? again.model : inputById('model').value).catch(showFailure);
  }
  showDialog('new-job');
}

/** @param {Choice} chosen @param {AbortSignal} signal */
async function start(chosen, signal) {
  const options = ['model', ...OPTIONS.map(([id]) => id)].map((id) => [id, inputById(id).value.trim()]);
  if (chosen.files.length > 0 && !chosen.upload) {
    byId('upload').hidden = false;
    byId('stop-upload').focus();
    // The id is kept, so that the files are not sent again after a mistyped option.
    chosen.upload = await uploadFiles(chosen.files, (share) => byId('uploaded').setAttribute('value', String(share)), signal);
  }
  const switches = ['preview', 'confidence'].map((id) => [id, String(inputById(id).checked)]);
  await startJob([...chosen.parameters, ...options, ...switches, ...chosen.upload ? [['upload', chosen.upload]] : []]);
  closeDialog('new-job');
  fillOptions({});
  choose(null);
}

/** @param {Event} event */
async function submit(event) {
  event.preventDefault();
  if (choice === null || starting) return;
  starting = new AbortController();
  showText('new-job-error', '');
  byId('start').setAttribute('aria-busy', 'true');
  try {
    await guardUnsaved(start(choice, starting.signal));
  } catch (failure) {
    showDialog('new-job');
    showFailure(starting.signal.aborted ? 'The upload was stopped. Press Start to send it again.' : failure);
    byId('start').focus();
  }
  starting = null;
  byId('upload').hidden = true;
  byId('uploaded').removeAttribute('value');
  byId('start').removeAttribute('aria-busy');
}

/** @param {Setup} setup */
export function adaptNewJobTo(setup) {
  maxUploadBytes = setup.maxUploadBytes;
  byId('browse').hidden = !setup.data;
}

export function setUpNewJob() {
  byId('new-map').onclick = () => openNewJob();
  byId('close-new-job').onclick = () => closeDialog('new-job');
  byId('new-job-form').onsubmit = submit;
  byId('stop-upload').onclick = () => starting && starting.abort();
  byId('browse').onclick = () => browseDataFolder().then((chosen) => chosen && !starting && choose(chosen));
  connectFileInput('pick-files', 'file', (files) => chooseLocal(pickedFiles(files)));
  connectFileInput('pick-folder', 'folder-of-files', (files) => chooseLocal(pickedFiles(files)));
  document.ondragover = (event) => event.preventDefault();
  document.ondrop = (event) => {
    event.preventDefault();
    if (event.dataTransfer && event.dataTransfer.types.includes('Files')) chooseLocal(droppedFiles(event.dataTransfer));
  };
}
