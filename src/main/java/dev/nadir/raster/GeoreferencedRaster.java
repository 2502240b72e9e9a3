package dev.nadir.raster;

import dev.nadir.geo.Georeference;

/** Another raster's pixels with a georeference of their own. */
final class GeoreferencedRaster extends RasterView {
  private final Georeference georeference;

  GeoreferencedRaster(Raster source, Georeference georeference) {
    super(source);
    this.georeference = georeference;
  }

  @Override
  public Georeference georeference() {
    return georeference;
  }

  @Override
  public Raster asPicture() {
    return source.asPicture().withGeoreference(georeference);
  }
}
