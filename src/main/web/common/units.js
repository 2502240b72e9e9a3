// Formats numbers for display, in units that suit their size.

/** @param {number} value @returns {string} */
export function formatNumber(value) {
  return value.toLocaleString('en', value < 100 ? {maximumSignificantDigits: 3} : {maximumFractionDigits: 0});
}

/** @param {number} m2 @returns {string} */
export function formatArea(m2) {
  if (m2 >= 1e7) return `${formatNumber(m2 / 1e6)} km²`;
  return m2 >= 1e4 ? `${formatNumber(m2 / 1e4)} ha` : `${formatNumber(m2)} m²`;
}

/** @param {{confidence?: number | null, calibrated?: boolean}} result @returns {string} empty if it has none */
export function formatConfidence(result) {
  if (typeof result.confidence !== 'number') return '';
  const meaning = result.calibrated ? 'the share of pixels that are expected to be right' : 'uncalibrated, so fewer pixels may be right';
  return `Confidence ${Math.round(100 * result.confidence)} %: ${meaning}.`;
}

/** @param {number} count @returns {string} */
export function formatBytes(count) {
  if (count >= 2 ** 30) return `${formatNumber(count / 2 ** 30)} GB`;
  return count >= 2 ** 20 ? `${formatNumber(count / 2 ** 20)} MB` : `${Math.ceil(count / 1024)} KB`;
}

/** @param {number} seconds @returns {string} */
export function formatDuration(seconds) {
  if (seconds >= 7200) return `${Math.round(seconds / 3600)} h`;
  return seconds < 90 ? `${Math.ceil(seconds)} s` : `${Math.round(seconds / 60)} min`;
}

/** @param {number} metres @returns {string} */
export function formatLength(metres) {
  if (metres >= 1000) return `${formatNumber(metres / 1000)} km`;
  return metres < 1 ? `${formatNumber(100 * metres)} cm` : `${formatNumber(metres)} m`;
}

/** @param {number} share from 0 to 1 @returns {string} never 0 or 100 % unless it is exactly that */
export function formatShare(share) {
  if (share > 0 && share < 0.001) return '<0.1 %';
  return share < 1 && share > 0.999 ? '>99.9 %' : `${(100 * share).toFixed(1)} %`;
}

/** @param {number} count @param {string} noun @returns {string} such as "3 strokes" */
export function formatCount(count, noun) {
  return `${formatNumber(count)} ${noun}${count === 1 ? '' : 's'}`;
}
