// The part of Leaflet that the page uses.

declare namespace L {
  interface Point { x: number; y: number }
  interface LatLng { lat: number; lng: number }
  interface LatLngBounds { extend(other: LatLngBounds | LatLng): this; isValid(): boolean }
  interface TilePlace { x: number; y: number; z: number }
  interface Handler { enable(): void; disable(): void }
  interface Evented {
    on(types: string, listener: (event: {latlng: LatLng; tile: HTMLElement}) => unknown): this;
    remove(): this;
  }
  interface Map extends Evented {
    dragging: Handler;
    doubleClickZoom: Handler;
    scrollWheelZoom: Handler;
    project(place: LatLng, zoom?: number): Point;
    unproject(point: [number, number], zoom?: number): LatLng;
    containerPointToLayerPoint(point: [number, number]): Point;
    mouseEventToLatLng(event: MouseEvent): LatLng;
    fitBounds(bounds: LatLngBounds, options: object): this;
    getCenter(): LatLng;
    getSize(): Point;
    getZoom(): number;
    zoomIn(): this;
    zoomOut(): this;
    invalidateSize(): this;
  }
  interface Layer extends Evented {
    addTo(parent: Map | LayerGroup): this;
    bindTooltip(content: HTMLElement, options: object): this;
  }
  interface LayerGroup extends Layer { clearLayers(): this; removeLayer(layer: Layer): this }
  interface GridLayer extends Layer {
    createTile(at: TilePlace, done: (error: null, tile: HTMLElement) => void): HTMLElement;
    getContainer(): HTMLElement;
    setOpacity(opacity: number): this;
  }
  /** The members with an underscore are Leaflet 1.9's own; it has no other way to a scale in pixels. */
  interface Scale {
    addTo(map: Map): this;
    _mScale: HTMLElement;
    _updateMetric(most: number): void;
    _updateScale(bar: HTMLElement, text: string, share: number): void;
  }
  const CRS: {Simple: object};
  const LineUtil: {simplify(points: Point[], tolerance: number): Point[]};
  const control: {scale(options: object): Scale};
  function map(container: HTMLElement, options: object): Map;
  function point(x: number, y: number): Point;
  function latLng(latitude: number, longitude: number): LatLng;
  function latLngBounds(places: LatLng[]): LatLngBounds;
  function gridLayer(options: object): GridLayer;
  function layerGroup(): LayerGroup;
  function polyline(places: LatLng[] | LatLng[][], options: object): Layer & {setLatLngs(places: LatLng[]): unknown};
  function polygon(places: LatLng[] | LatLng[][][], options: object): Layer;
  function circleMarker(place: LatLng, options: object): Layer & {setLatLng(place: LatLng): Layer};
  function geoJSON(geometry: object, options: object): Layer & {getBounds(): LatLngBounds};
  function svgOverlay(element: Element, bounds: LatLngBounds, options: object): Layer;
}
