// Painting strokes, and showing what the model learns from them.
import {getJson} from '../common/api.js';
import {byId, createElement, createSwatch, inputById, replaceRows, showText} from '../common/dom.js';
import {describeFailure, onPress, showNotes} from '../common/messages.js';
import {formatCount} from '../common/units.js';
import {oneAtATime} from '../common/waiting.js';
import {drawMarks} from './mark-layer.js';
import {connectModelSaving} from './taught-models.js';

/** A new class gets its own colour from the server, with its first stroke. */
const NEW_CLASS_COLOR = '#ffffff';

/** @param {OpenJob} view @returns {(isOpen: boolean) => void} */
export function connectTeachPanel(view) {
  const {job, result, facts, map, layers, marks, drawing, signal} = view;
  const strokes = L.layerGroup();
  /** @type {LessonClass[]} */
  let classes = result.classes.map((landClass) => ({...landClass, strokes: 0}));
  /** The names that were typed here, of which some may have no stroke yet.
   * @type {string[]} */
  const addedNames = [];
  let brush = '';
  let isOpen = false;
  let isLearning = false;
  let failure = '';

  /** @type {(name: string) => LessonClass | undefined} */
  const classNamed = (name) => classes.find((landClass) => landClass.name.toLowerCase() === name.toLowerCase());
  /** @type {(name: string) => string} */
  const colorOf = (name) => (classNamed(name) || {color: NEW_CLASS_COLOR}).color;

  function undo() {
    marks.list('stroke').slice(-1).forEach((mark) => marks.remove(mark.id));
  }

  /** @param {string} name */
  function paintWith(name) {
    drawing.start({kind: 'line', color: colorOf(name), onDone: (path) => marks.add('stroke', name, path), onUndo: undo, onStop: () => chooseBrush('')});
    chooseBrush(name);
  }

  /** @param {string} name empty for none */
  function chooseBrush(name) {
    brush = name;
    showBrushes();
  }

  function showBrushes() {
    const unpainted = addedNames.filter((name) => !classNamed(name)).map((name) => ({id: -1, name, color: NEW_CLASS_COLOR, strokes: 0}));
    /** @type {LessonClass[]} */
    const all = [...classes, ...unpainted];
    replaceRows(byId('brushes'), all.map(({name, color, strokes: count, accuracy}) => {
      const figures = [count > 0 && formatCount(count, 'stroke'), accuracy !== undefined && `${Math.round(100 * accuracy)} % right`].filter(Boolean);
      const button = createElement('button', {onclick: () => brush === name ? drawing.stop() : paintWith(name)},
        createSwatch(color), createElement('span', {}, createElement('bdi', {}, name), createElement('small', {}, figures.join(', '))));
      button.setAttribute('aria-pressed', String(brush === name));
      return createElement('li', {}, button);
    }), byId('class-name'));
  }

  function showState() {
    if (signal.aborted) return;
    const count = marks.list('stroke').length;
    const state = !marks.isSaved() || isLearning ? 'Learning…'
      : layers.shownLesson() ? `Drawn from ${formatCount(count, 'stroke')}, and not applied yet`
        : 'Zoom in to see what the strokes have taught';
    showText('lesson-state', isOpen && count > 0 && !failure ? state : '');
    showText('lesson-failure', failure);
    byId('with-strokes').hidden = count === 0;
  }

  function showStrokes() {
    drawMarks(map, strokes, marks.list('stroke'), (mark) => colorOf(mark.name));
    showState();
  }

  const learn = oneAtATime(async () => {
    if (!isOpen) return;
    isLearning = true;
    showState();
    /** @type {Lesson} */
    const lesson = await getJson(`api/jobs/${job.id}/lesson`, signal);
    classes = lesson.classes;
    failure = '';
    showNotes(byId('lesson-notes'), []);
    showBrushes();
    showStrokes();
    await layers.showLesson(isOpen && classes.some((landClass) => landClass.strokes > 0) ? lesson : null);
    isLearning = false;
    showState();
  }, (cause) => {
    isLearning = false;
    failure = describeFailure(cause);
    showState();
  });

  byId('new-class').onsubmit = (event) => {
    event.preventDefault();
    const typed = inputById('class-name').value.trim();
    if (typed === '') return;
    if (!addedNames.includes(typed)) addedNames.push(typed);
    inputById('class-name').value = '';
    paintWith((classNamed(typed) || {name: typed}).name);
  };
  byId('undo-stroke').onclick = () => {
    if (marks.list('stroke').length === 1) byId('class-name').focus();
    undo();
  };
  onPress(byId('judge'), async () => {
    await marks.whenSent();
    /** @type {Lesson} */
    const judged = await getJson(`api/jobs/${job.id}/lesson?judge=true`, signal);
    classes = judged.classes;
    showBrushes();
    showNotes(byId('lesson-notes'), ['Each class shows how much of its strokes the model gets right when they are held out.', ...judged.notes].map((text) => ({text, doubt: false})));
  });
  inputById('show-unsure').disabled = !facts.hasConfidence;
  byId('no-confidence').hidden = facts.hasConfidence;
  byId('overlays').onchange = (event) => layers.showOverlay(/** @type {HTMLInputElement} */ (event.target).value);
  map.leaflet.on('zoomend', showState);
  marks.on('shown', showStrokes);
  marks.on('saved', learn);
  showBrushes();
  const listModels = connectModelSaving(view);

  return (opens) => {
    isOpen = opens;
    if (opens) {
      strokes.addTo(map.leaflet);
      listModels();
      learn();
    } else {
      // The other tabs give the areas of the job's own map, so that is what they show.
      strokes.remove();
      layers.showLesson(null);
      inputById('show-classes').checked = true;
      layers.showOverlay('classes');
    }
    showState();
  };
}
