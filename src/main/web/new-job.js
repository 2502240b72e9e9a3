// Choosing an image and a model, and starting a job.
import {json, upload} from './api.js';
import {byId, complain, input, make, say, showDialog} from './page.js';
import {bytes} from './units.js';

/** A file to upload, or a path in the data folder.
 * @type {File | string | null} */
let chosen = null;
const hint = String(byId('chosen').textContent);

/** @param {File | string | null} image */
function choose(image) {
  chosen = image;
  say(byId('chosen'), image instanceof File ? `${image.name} (${bytes(image.size)})` : image || hint);
  byId('drop').classList.toggle('ready', image !== null);
  input('start').disabled = image === null || !byId('upload').hidden;
  if (image !== null) byId('start').focus();
}

/** @param {string[]} steps the folder, from the data folder down */
async function list(steps) {
  /** @type {Listing} */
  const folder = await json(`api/files?${new URLSearchParams({path: steps.join('/')})}`);
  /** @type {(name: string, note: string, act: () => void) => HTMLElement} */
  const row = (name, note, act) => make('li', {},
    make('button', {onclick: act}, make('span', {}, name), make('span', {className: 'quiet'}, note)));
  const rows = folder.entries.map((entry) => entry.folder
    ? row(`${entry.name}/`, 'folder', () => list([...steps, entry.name]).catch(complain))
    : row(entry.name, bytes(entry.bytes), () => {
      /** @type {HTMLDialogElement} */ (byId('browser')).close();
      choose([...steps, entry.name].join('/'));
    }));
  if (rows.length === 0) rows.push(make('li', {className: 'quiet'}, 'No images here.'));
  if (folder.leftOut > 0) rows.push(make('li', {className: 'quiet'}, `${folder.leftOut} more are not shown.`));
  if (steps.length > 0) rows.unshift(row('← Back', '', () => list(steps.slice(0, -1)).catch(complain)));
  say(byId('folder'), ['Data folder', ...steps].join(' / '));
  byId('entries').replaceChildren(...rows);
  if (rows[0].firstChild instanceof HTMLElement) rows[0].firstChild.focus();
}

/** @param {File | string} image @param {Setup} setup @returns {Promise<Job | null>} */
async function start(image, setup) {
  /** @type {Record<string, string>} */
  const options = {model: input('model').value};
  if (input('image-gsd').value) options['image-gsd'] = input('image-gsd').value;
  // It outranks a file's own, so it must not pass to the next image.
  input('image-gsd').value = '';
  if (typeof image === 'string') return json(`api/jobs?${new URLSearchParams({path: image, ...options})}`, 'POST');
  if (image.size > setup.maxUploadBytes) {
    throw new Error(`${image.name} is over the upload limit of ${bytes(setup.maxUploadBytes)}. `
      + 'Start Nadir with --data FOLDER, and pick it from there.');
  }
  const sending = new XMLHttpRequest();
  sending.upload.onprogress = (sent) => byId('uploaded').setAttribute('value', String(sent.loaded / sent.total));
  byId('stop-upload').onclick = () => sending.abort();
  byId('upload').hidden = false;
  try {
    return await upload(sending, `api/jobs?${new URLSearchParams({name: image.name, ...options})}`, image);
  } finally {
    byId('upload').hidden = true;
    input('start').disabled = chosen === null;
  }
}

function acceptDrops() {
  document.ondragover = (event) => {
    event.preventDefault();
    document.body.classList.add('dragging');
  };
  document.ondragleave = () => document.body.classList.remove('dragging');
  document.ondrop = (event) => {
    event.preventDefault();
    document.body.classList.remove('dragging');
    const files = Array.from(event.dataTransfer ? event.dataTransfer.files : []);
    if (files.length > 1) complain('Drop one image at a time. One with a world file must be picked from the data folder.');
    else if (files.length === 1) choose(files[0]);
  };
}

/** @param {Setup} setup @param {(job: Job) => void} started */
export async function offerNewJobs(setup, started) {
  /** @type {{name: string, trained: boolean}[]} */
  const models = await json('api/models');
  byId('model').append(...models.map((model) =>
    make('option', {value: model.name}, model.name + (model.trained ? '' : ' (untrained)'))));
  acceptDrops();
  byId('pick').onclick = () => byId('file').click();
  byId('file').onchange = () => {
    Array.from(input('file').files || []).forEach(choose);
    input('file').value = '';
  };
  byId('browse').hidden = !setup.data;
  byId('browse').onclick = () => list([]).then(() => showDialog(byId('browser'))).catch(complain);
  byId('new-job').onsubmit = (event) => {
    event.preventDefault();
    const image = chosen;
    if (image === null) return;
    choose(null);
    byId('alert').hidden = true;
    start(image, setup).then((job) => job && started(job)).catch(complain);
  };
}
