// The dialog in which images, or a whole folder, are chosen from the server's data folder.
import {getJson} from '../common/api.js';
import {byId, createElement, inputById, setText, showDialog, showText} from '../common/dom.js';
import {describeFailure} from '../common/messages.js';
import {formatBytes, formatCount} from '../common/units.js';

/** The folder that is shown, as its path within the data folder.
 * @type {string[]} */
let shownFolder = [];

/** @returns {string[]} the names of the images that are ticked */
function tickedNames() {
  return Array.from(byId('entries').querySelectorAll('input')).filter((box) => box.checked).map((box) => box.value);
}

function labelChooseButton() {
  const count = tickedNames().length;
  setText(byId('choose'), count === 0 ? 'Choose this whole folder' : `Choose ${formatCount(count, 'image')}`);
}

/** @param {string} text @param {string[]} folder @returns {HTMLElement} */
function createFolderRow(text, folder) {
  return createElement('li', {}, createElement('button', {type: 'button', className: 'plain', onclick: () => showFolder(folder)}, text));
}

/** @param {string[]} folder */
async function showFolder(folder) {
  try {
    /** @type {Listing} */
    const listing = await getJson(`api/files?${new URLSearchParams({path: folder.join('/')})}`);
    const rows = listing.entries.map((entry) => entry.folder
      ? createFolderRow(`${entry.name}/`, [...folder, entry.name])
      : createElement('li', {}, createElement('label', {},
        createElement('input', {type: 'checkbox', value: entry.name}),
        createElement('bdi', {}, entry.name), createElement('span', {className: 'quiet'}, formatBytes(entry.bytes)))));
    if (rows.length === 0) rows.push(createElement('li', {className: 'quiet'}, 'No images here.'));
    if (listing.leftOut > 0) rows.push(createElement('li', {className: 'quiet'}, `${listing.leftOut} more are not shown.`));
    if (folder.length > 0) rows.unshift(createFolderRow('← Back', folder.slice(0, -1)));
    shownFolder = folder;
    setText(byId('folder'), ['Data folder', ...folder].join(' / '));
    showText('folder-error', '');
    byId('entries').replaceChildren(...rows);
    inputById('choose').disabled = listing.entries.length === 0;
    labelChooseButton();
    const first = byId('entries').querySelector('button, input');
    if (first instanceof HTMLElement) first.focus();
  } catch (failure) {
    showText('folder-error', describeFailure(failure));
  }
}

/** @returns {Promise<Choice | null>} null if the user chose nothing */
export async function browseDataFolder() {
  byId('entries').replaceChildren();
  byId('entries').onchange = labelChooseButton;
  inputById('choose').disabled = true;
  const closed = showDialog('browser');
  showFolder([]);
  if (await closed !== 'choose') return null;
  const paths = tickedNames().map((name) => [...shownFolder, name].join('/'));
  const folder = shownFolder.join('/');
  if (paths.length === 0) return {label: `Every image in ${folder || 'the data folder'}`, files: [], parameters: [['path', folder || '.']]};
  return {label: paths[0] + (paths.length > 1 ? ` and ${paths.length - 1} more` : ''), files: [], parameters: paths.map((path) => ['path', path])};
}
