package dev.nadir.zones;

import dev.nadir.message.Note;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RasterView;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/**
 * The part of an image that is to be mapped. The model still sees the ground around it, so the
 * classes inside are those of the whole image. Immutable.
 */
public final class AreaOfInterest {
  private final Path file;
  private final Raster image;
  private final PixelArea area;

  /** Places the polygons of a file on an image. */
  public AreaOfInterest(Path file, Raster image) {
    this.file = file;
    this.image = image;
    area =
        new PixelArea(
            Zones.polygonsOf(file, image).stream().flatMap(List::stream).toList(),
            image.width(),
            image.height());
  }

  /** A note that says what was left out. */
  public Note note() {
    return area.coverOf(image.bounds()) == Validity.NONE
        ? Note.about(
            image.path(),
            Note.Kind.OUTSIDE_AREA,
            "no polygon of "
                + file.getFileName()
                + " lies on it, so its mask is empty. Check their coordinate system.")
        : Note.of(
            Note.Kind.REPORT, "Only the ground inside " + file.getFileName() + " was mapped.");
  }

  /** The image, with no data outside the area. */
  public Raster clippedImage() {
    return new RasterView(image) {
      @Override
      public Validity validity(Window window) {
        Validity cover = area.coverOf(window);
        Validity own = cover == Validity.NONE ? cover : source.validity(window);
        return own == Validity.FULL ? cover : own;
      }

      @Override
      public void readNoData(Window window, byte[] noData) {
        source.readNoData(window, noData);
        for (int row = 0; row < window.height(); row++) {
          int[] spans = area.spansAt(window.y() + row);
          // The gaps lie before the first span, between two, and after the last.
          for (int at = 0; at <= spans.length; at += 2) {
            int from = at == 0 ? 0 : Math.max(0, spans[at - 1] - window.x());
            int to =
                at == spans.length
                    ? window.width()
                    : Math.min(window.width(), spans[at] - window.x());
            if (from < to) {
              Arrays.fill(
                  noData, row * window.width() + from, row * window.width() + to, Validity.NO_DATA);
            }
          }
        }
      }
    };
  }

  /**
   * What the model sees of the image, in which a tile that is wholly outside the area counts as
   * empty.
   */
  public Raster skippingTilesOutside(Raster resampled) {
    double scaleX = (double) image.width() / resampled.width();
    double scaleY = (double) image.height() / resampled.height();
    return new RasterView(resampled) {
      @Override
      public Validity validity(Window tile) {
        Window onImage =
            Window.fromCorners(
                (int) (tile.x() * scaleX),
                (int) (tile.y() * scaleY),
                (int) Math.ceil(tile.right() * scaleX),
                (int) Math.ceil(tile.bottom() * scaleY));
        return area.coverOf(onImage) == Validity.NONE ? Validity.NONE : source.validity(tile);
      }
    };
  }
}
