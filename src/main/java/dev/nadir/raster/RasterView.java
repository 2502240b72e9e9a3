package dev.nadir.raster;

import dev.nadir.geo.Georeference;
import dev.nadir.message.Note;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import java.util.List;

/** A raster that is the same as another, except in what a subclass overrides. It closes nothing. */
public abstract class RasterView extends Raster {
  protected final Raster source;

  protected RasterView(Raster source) {
    super(source.path(), source.width(), source.height());
    this.source = source;
  }

  @Override
  public SampleFormat format() {
    return source.format();
  }

  @Override
  public Georeference georeference() {
    return source.georeference();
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
  public BandUse bandUse() {
    return source.bandUse();
  }

  @Override
  public List<Note> doubts() {
    return source.doubts();
  }

  @Override
  public Raster asPicture() {
    return source.asPicture();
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
