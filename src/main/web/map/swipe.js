// The line across the map, to the left of which a layer is cut away. A slider moves it, and so does dragging it.
import {byId, inputById} from '../common/dom.js';

/** @param {PixelMap} map @param {L.GridLayer} layer */
export function connectSwipe(map, layer) {
  const slider = inputById('swipe');
  const line = byId('divider');
  const frame = map.container;
  function apply() {
    const share = slider.valueAsNumber / 100;
    const size = map.leaflet.getSize();
    const from = map.leaflet.containerPointToLayerPoint([share * size.x, -size.y]);
    const to = map.leaflet.containerPointToLayerPoint([2 * size.x, 2 * size.y]);
    layer.getContainer().style.clip = share === 0 ? '' : `rect(${from.y}px, ${to.x}px, ${to.y}px, ${from.x}px)`;
    line.hidden = share === 0;
    line.style.left = `${100 * share}%`;
  }
  line.onpointerdown = (event) => line.setPointerCapture(event.pointerId);
  line.onpointermove = (event) => {
    if (!line.hasPointerCapture(event.pointerId)) return;
    const box = frame.getBoundingClientRect();
    slider.valueAsNumber = Math.max(1, 100 * (event.clientX - box.left) / box.width);
    apply();
  };
  slider.oninput = apply;
  map.leaflet.on('move resize', apply);
  apply();
}
