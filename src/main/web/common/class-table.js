// The table of classes, with each one's area and share.
import {createElement, createSwatch} from './dom.js';
import {formatArea, formatShare} from './units.js';

/**
 * @param {{name: string, share: number, areaM2: number | null}} landClass @param {string} color
 * @param {HTMLInputElement} [checkbox] shows or hides the class
 * @returns {HTMLElement}
 */
export function createClassRow(landClass, color, checkbox) {
  const name = [createSwatch(color), createElement('bdi', {}, landClass.name)];
  return createElement('tr', {},
    createElement('th', {scope: 'row'}, checkbox ? createElement('label', {}, checkbox, ...name) : createElement('span', {}, ...name)),
    createElement('td', {}, landClass.areaM2 === null ? '' : formatArea(landClass.areaM2)),
    createElement('td', {}, formatShare(landClass.share)));
}
