// Turns bytes, such as class ids, into colours. That is done in the page, so a class can be hidden without a new request.

/** @param {string} color as #rrggbb @param {number} opacity from 0 to 255 @returns {number} as a canvas stores a pixel */
export function toPixel(color, opacity = 255) {
  const bytes = Uint8Array.from([...[1, 3, 5].map((start) => parseInt(color.slice(start, start + 2), 16)), opacity]);
  return new Uint32Array(bytes.buffer)[0];
}

/** @param {{id: number, color: string}[]} classes @returns {Uint32Array} in which every other id is transparent */
export function paletteOf(classes) {
  const palette = new Uint32Array(256);
  classes.forEach((landClass) => { palette[landClass.id] = toPixel(landClass.color); });
  return palette;
}

/** @param {HTMLCanvasElement} canvas @returns {CanvasRenderingContext2D} */
export function contextOf(canvas) {
  const context = canvas.getContext('2d');
  if (!context) throw new Error('This browser cannot draw the map.');
  return context;
}

/** @param {HTMLCanvasElement} canvas @param {Uint8Array} values one for each of its pixels @param {Uint32Array} palette */
export function paintValues(canvas, values, palette) {
  const pixels = Uint32Array.from(values, (value) => palette[value]);
  contextOf(canvas).putImageData(new ImageData(new Uint8ClampedArray(pixels.buffer), canvas.width, canvas.height), 0, 0);
}
