// What the server sends, and the part of Leaflet that the page uses.

interface Setup { version: string; data: boolean; live: boolean; maxUploadBytes: number }
interface Listing { leftOut: number; entries: {name: string; folder: boolean; bytes: number}[] }
interface ClassSummary { id: number; name: string; color: string; share: number; areaM2: number | null }
interface WithConfidence { confidence?: number | null; calibrated?: boolean; doubts?: string[] }
interface Result extends WithConfidence {
  model: string;
  trained: boolean;
  width: number;
  height: number;
  seconds: number;
  pixelM?: number;
  notes: string[];
  classes: ClassSummary[];
}
interface Job {
  id: string;
  name: string;
  created: string;
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  phase?: string;
  progress?: number;
  secondsLeft?: number | null;
  error?: string;
  result?: Result;
}
interface Live {
  source: string;
  ended: string | null;
  newest: (WithConfidence & {frame: number; ageMs: number; warning?: string}) | null;
  notes: string[];
  footprints: {geometry: object}[];
  mapAgeS: number | null;
  mapVersion: number;
  fps: number;
  recentFps: number;
  framesSegmented: number;
  framesDropped: number;
}

declare namespace L {
  interface Point { x: number; y: number; floor(): Point }
  interface LatLng { lat: number; lng: number }
  interface LatLngBounds { extend(other: LatLngBounds): this }
  interface TilePlace { x: number; y: number; z: number }
  interface Evented {
    on(types: string, listener: (event: {latlng: LatLng; tile: HTMLElement}) => unknown): this;
    once(types: string, listener: (event: {tile: HTMLElement}) => unknown): this;
    remove(): this;
  }
  interface Map extends Evented {
    project(place: LatLng, zoom: number): Point;
    unproject(point: [number, number], zoom: number): LatLng;
    containerPointToLayerPoint(point: [number, number]): Point;
    fitBounds(bounds: LatLngBounds, options: object): this;
    getCenter(): LatLng;
    getSize(): Point;
    invalidateSize(): this;
  }
  interface Layer extends Evented { addTo(map: Map): this }
  interface GridLayer extends Layer {
    createTile(at: TilePlace, done: (error: null, tile: HTMLElement) => void): HTMLElement;
    getContainer(): HTMLElement;
    setOpacity(opacity: number): this;
  }
  interface TileLayer extends GridLayer { getTileUrl(at: TilePlace): string }
  interface GeoJSON extends Layer { getBounds(): LatLngBounds; setStyle(style: object): this }
  /** The members with an underscore are Leaflet 1.9's own; it has no other way to a scale in pixels. */
  interface Scale {
    addTo(map: Map): this;
    _mScale: HTMLElement;
    _updateMetric(most: number): void;
    _updateScale(bar: HTMLElement, text: string, share: number): void;
  }
  const CRS: {Simple: object};
  const control: {scale(options: object): Scale};
  function map(container: HTMLElement, options: object): Map;
  function latLngBounds(places: LatLng[]): LatLngBounds;
  function gridLayer(options: object): GridLayer;
  function tileLayer(url: string, options: object): TileLayer;
  function geoJSON(geometry: object, options: object): GeoJSON;
}
