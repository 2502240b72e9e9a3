// What every map of the page has: a scale bar, buttons to zoom and to fit, and an orderly end.
import {createElement} from '../common/dom.js';
import {formatLength, formatNumber} from '../common/units.js';

/** Leaflet fails if a map is removed while it zooms, which takes a quarter of a second. */
const REMOVE_AFTER_MS = 600;

/** @param {string} label @param {string} icon the class that draws it @param {() => void} onclick @returns {HTMLElement} */
function createButton(label, icon, onclick) {
  const button = createElement('button', {className: `icon ${icon}`, title: label, onclick});
  button.setAttribute('aria-label', label);
  return button;
}

/** @param {L.Map} map @param {boolean} knowsMetres otherwise the bar counts pixels */
function addScaleBar(map, knowsMetres) {
  const scale = L.control.scale({imperial: false, maxWidth: 120});
  scale._updateMetric = (maxLength) => {
    if (!(maxLength > 0)) return;
    const power = 10 ** Math.floor(Math.log10(maxLength));
    const length = power * ([5, 2].find((step) => step * power <= maxLength) || 1);
    scale._updateScale(scale._mScale, knowsMetres ? formatLength(length) : `${formatNumber(length)} px`, length / maxLength);
  };
  scale.addTo(map);
}

/**
 * @param {HTMLElement} container its parent gets the buttons @param {object} options for Leaflet
 * @param {{fitLabel: string, fit: () => void, knowsMetres: boolean}} behaviour @param {AbortSignal} signal removes the map
 * @returns {L.Map}
 */
export function createBaseMap(container, options, behaviour, signal) {
  const map = L.map(container, {attributionControl: false, zoomControl: false, preferCanvas: true, zoomSnap: 0.25, keyboardPanDelta: 40, ...options});
  addScaleBar(map, behaviour.knowsMetres);
  container.after(createElement('div', {className: 'map-buttons repeatable'},
    createButton('Zoom in', 'zoom-in', () => map.zoomIn()),
    createButton('Zoom out', 'zoom-out', () => map.zoomOut()),
    createButton(behaviour.fitLabel, 'fit', behaviour.fit)));
  const resizes = new ResizeObserver(() => map.invalidateSize());
  resizes.observe(container);
  signal.addEventListener('abort', () => {
    resizes.disconnect();
    map.scrollWheelZoom.disable();
    setTimeout(() => map.remove(), REMOVE_AFTER_MS);
  });
  return map;
}
