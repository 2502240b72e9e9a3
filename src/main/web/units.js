// Figures in the units that people use.

/** @param {number} value @returns {string} */
export function rounded(value) {
  return value.toLocaleString('en', value < 100 ? {maximumSignificantDigits: 3} : {maximumFractionDigits: 0});
}

/** @param {number} m2 @returns {string} */
export function area(m2) {
  if (m2 >= 1e7) return `${rounded(m2 / 1e6)} km²`;
  return m2 >= 1e4 ? `${rounded(m2 / 1e4)} ha` : `${rounded(m2)} m²`;
}

/** @param {{confidence?: number | null, calibrated?: boolean}} map @returns {string} empty if it has none */
export function confidence(map) {
  if (typeof map.confidence !== 'number') return '';
  const meaning = map.calibrated ? 'the share of pixels that are expected to be right' : 'uncalibrated, so fewer pixels may be right';
  return `Confidence ${Math.round(100 * map.confidence)} %: ${meaning}.`;
}

/** @param {number} count @returns {string} */
export function bytes(count) {
  if (count >= 2 ** 30) return `${rounded(count / 2 ** 30)} GB`;
  return count >= 2 ** 20 ? `${rounded(count / 2 ** 20)} MB` : `${Math.ceil(count / 1024)} KB`;
}

/** @param {number} seconds @returns {string} */
export function duration(seconds) {
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}
