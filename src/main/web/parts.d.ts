// What the page's modules hand to each other.

/** A file on the user's device, with its path within what was dropped or picked. */
interface LocalFile { file: File; path: string }

/** What a new job is to be made from. `upload` is the id of its files, once they have been sent. */
interface Choice { label: string; files: File[]; parameters: string[][]; upload?: string }

interface PixelMap {
  leaflet: L.Map;
  container: HTMLElement;
  /** The level at which one tile holds the whole image. Level 0 is full size. */
  topLevel: number;
  tileOptions: object;
  toPlace(x: number, y: number): L.LatLng;
  toPixel(place: L.LatLng): number[];
  /** The level of the tiles that are shown. */
  level(): number;
}

interface TileLayer { layer: L.GridLayer; repaint(): void; reload(): Promise<unknown> }

interface DrawingTask {
  /** After a line, the next one can be drawn. A polygon ends the task. */
  kind: 'line' | 'polygon';
  color: string;
  /** Gets x, y, x, y and so on, in the image's pixels. */
  onDone(path: number[]): void;
  /** Is called when there is no point left to take back. */
  onUndo?(): void;
  onStop?(): void;
}
interface Drawing { start(task: DrawingTask): void; stop(): void; isActive(): boolean }

interface Layers {
  reloadImages(): void;
  hideClasses(ids: Set<number>): void;
  /** "classes", "unsure" or "image". */
  showOverlay(name: string): void;
  /** Draws a lesson in place of the job's own classes, or with null those again. */
  showLesson(lesson: Lesson | null): Promise<void>;
  /** Null too if the map is zoomed out too far for it. */
  shownLesson(): Lesson | null;
}

interface Marks {
  load(): Promise<void>;
  list(purpose: Purpose): Mark[];
  add(purpose: Purpose, name: string, path: number[]): Promise<void>;
  remove(id: string): Promise<void>;
  clear(purpose: Purpose): Promise<void>;
  importFiles(purpose: Purpose, files: File[], nameField: string): Promise<void>;
  isSaved(): boolean;
  whenSent(): Promise<void>;
  /** "shown" follows each change of the list, and "saved" the last that was on its way. */
  on(type: 'shown' | 'saved', listener: () => void): void;
}

/** The parts of a finished job's view. `signal` ends it. */
interface OpenJob { job: Job; result: Result; facts: ViewFacts; map: PixelMap; layers: Layers; marks: Marks; drawing: Drawing; signal: AbortSignal }

interface FlightMap {
  add(footprints: Footprint[]): void;
  /** Marks the aircraft and its view at this frame, if that is the last that has a place; otherwise nowhere. */
  light(frame: number): void;
  showFused(state: FusedMap, picture: ImageBitmap, classIds: Uint8Array): void;
}
