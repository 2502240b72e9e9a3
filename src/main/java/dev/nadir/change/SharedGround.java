package dev.nadir.change;

import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RasterView;

/**
 * An image with data only where another on the same grid has some too. The model then sees the same
 * edges in both.
 */
final class SharedGround extends RasterView {
  private final Raster other;

  SharedGround(Raster image, Raster other) {
    super(image);
    this.other = other;
  }

  @Override
  public Validity validity(Window window) {
    return validityFromNoData(window);
  }

  @Override
  public void readNoData(Window window, byte[] noData) {
    byte[] ofOther = new byte[window.area()];
    other.readNoData(window, ofOther);
    source.readNoData(window, noData);
    for (int i = 0; i < ofOther.length; i++) {
      noData[i] |= ofOther[i];
    }
  }
}
