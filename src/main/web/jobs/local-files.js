// Finds the images among files and folders that were dropped or picked.
import {formatBytes, formatCount} from '../common/units.js';

const IMAGE = /\.(tiff?|png|jpe?g|gpkg|mbtiles)$/i;
const SIDECAR = /\.(aux\.xml|prj|msk|ovr|wld|[a-z]{2}w|(tiff?|png|jpe?g)w)$/i;

/** @param {FileSystemEntry} entry @returns {Promise<LocalFile[]>} every file in it, or itself */
async function filesUnder(entry) {
  if (entry.isFile) {
    const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
    return [{file, path: entry.fullPath.slice(1)}];
  }
  const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
  /** @type {LocalFile[]} */
  const found = [];
  for (;;) {
    /** @type {FileSystemEntry[]} */
    const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found;
    for (const child of batch) found.push(...await filesUnder(child));
  }
}

/** @param {File[]} files @returns {LocalFile[]} */
export function pickedFiles(files) {
  return files.map((file) => ({file, path: file.webkitRelativePath || file.name}));
}

/** @param {DataTransfer} dropped @returns {Promise<LocalFile[]>} */
export async function droppedFiles(dropped) {
  const entries = Array.from(dropped.items).flatMap((item) => item.webkitGetAsEntry() || []);
  return entries.length === 0 ? pickedFiles(Array.from(dropped.files)) : (await Promise.all(entries.map(filesUnder))).flat();
}

/**
 * The images, with the small files that hold their georeference. It throws if they cannot make a map.
 * @param {LocalFile[]} all @param {number} maxBytes of one file @returns {Choice}
 */
export function chooseImages(all, maxBytes) {
  const visible = all.filter(({path}) => !/(^|\/)\./.test(path));
  const images = visible.filter(({file}) => IMAGE.test(file.name));
  if (images.length === 0) {
    throw new Error(all.length === 1 ? `${all[0].file.name} is not a GeoTIFF, PNG or JPEG image, a GeoPackage or MBTiles.`
      : 'There is no GeoTIFF, PNG or JPEG image among those files.');
  }
  for (const {file} of images) {
    if (file.size === 0) throw new Error(`${file.name} is empty.`);
    if (file.size > maxBytes) {
      throw new Error(`${file.name} is over the upload limit of ${formatBytes(maxBytes)}. Start Nadir with --data FOLDER, and pick it from there.`);
    }
  }
  const wanted = [...images, ...visible.filter(({file}) => SIDECAR.test(file.name) && file.size > 0)];
  // A camera's card may have one name in several folders.
  const namesRepeat = new Set(wanted.map(({file}) => file.name)).size < wanted.length;
  const files = wanted.map(({file, path}) => namesRepeat ? new File([file], path.replace(/\//g, '_')) : file);
  const [folder, ...rest] = images[0].path.split('/');
  const name = images.length === 1 ? images[0].file.name : rest.length > 0 ? folder : `${folder} and ${images.length - 1} more`;
  const size = formatBytes(files.reduce((sum, file) => sum + file.size, 0));
  return {label: `${name} (${images.length > 1 ? `${formatCount(images.length, 'image')}, ` : ''}${size})`, files, parameters: [['name', name]]};
}
