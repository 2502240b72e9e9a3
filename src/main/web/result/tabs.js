// The tabs of the panel beside or below the map.
import {byId} from '../common/dom.js';

/** Shows only these tabs, and opens the first.
 * @param {Map<string, (isOpen: boolean) => void>} listeners by the name of their tab @param {() => void} beforeSwitch */
export function connectTabs(listeners, beforeSwitch) {
  const names = Array.from(listeners.keys());
  let openName = '';

  /** On a small screen the panel can be folded away, to leave more for the map.
   * @param {boolean} isFolded */
  function fold(isFolded) {
    byId('panel').classList.toggle('folded', isFolded);
    byId('fold').setAttribute('aria-expanded', String(!isFolded));
  }

  /** @param {string} wanted */
  function open(wanted) {
    fold(false);
    if (wanted === openName) return;
    beforeSwitch();
    const previous = openName;
    openName = wanted;
    listeners.forEach((listener, name) => {
      byId(`${name}-tab`).setAttribute('aria-selected', String(name === wanted));
      byId(`${name}-tab`).tabIndex = name === wanted ? 0 : -1;
      byId(`${name}-panel`).hidden = name !== wanted;
      if (name === wanted || name === previous) listener(name === wanted);
    });
  }

  names.forEach((name, index) => {
    const tab = byId(`${name}-tab`);
    tab.hidden = false;
    tab.onclick = () => open(name);
    tab.onkeydown = (event) => {
      if (event.key !== 'ArrowLeft' && event.key !== 'ArrowRight') return;
      const next = names[(index + (event.key === 'ArrowLeft' ? names.length - 1 : 1)) % names.length];
      open(next);
      byId(`${next}-tab`).focus();
    };
  });
  byId('fold').onclick = () => fold(!byId('panel').classList.contains('folded'));
  open(names[0]);
}
