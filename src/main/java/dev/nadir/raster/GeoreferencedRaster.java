package dev.nadir.raster;

import dev.nadir.geo.Georeference;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.util.List;

/** Another raster's pixels with a georeference of their own. Closing it leaves its source open. */
final class GeoreferencedRaster extends Raster {
  private final Raster source;
  private final Georeference georeference;

  GeoreferencedRaster(Raster source, Georeference georeference) {
    super(source.path(), source.width(), source.height());
    this.source = source;
    this.georeference = georeference;
  }

  @Override
  public SampleFormat format() {
    return source.format();
  }

  @Override
  public Georeference georeference() {
    return georeference;
  }

  @Override
  public List<Integer> palette() {
    return source.palette();
  }

  @Override
  public SampleRange range() {
    return source.range();
  }

  @Override
  public void sizeCacheForWindowHeight(int rows) {
    source.sizeCacheForWindowHeight(rows);
  }

  @Override
  void sizeCacheForOnePass(int rows) {
    source.sizeCacheForOnePass(rows);
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    source.read(window, target, x, y);
  }

  @Override
  public Validity validity(Window window) {
    return source.validity(window);
  }

  @Override
  public void readNoData(Window window, byte[] noData) {
    source.readNoData(window, noData);
  }

  @Override
  public Raster smallestOverview(int minWidth, int minHeight) {
    return source.smallestOverview(minWidth, minHeight);
  }

  @Override
  public void close() {}
}
