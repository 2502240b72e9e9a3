package dev.nadir.mosaic;

import dev.nadir.geo.Georeference;
import dev.nadir.message.Note;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.BandUse;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The images of a folder as one raster. Where they overlap, the last by name that has data is on
 * top. Between them there is no data.
 */
public final class MosaicRaster extends Raster {
  private static final int MAX_OPEN_FILES = 256;

  private final MosaicLayout layout;
  private final ReadOptions reading;
  private final OpenSources open;

  /** The same files as RGB, once a preview needs them. */
  private @Nullable MosaicRaster picture;

  private MosaicRaster(Path folder, MosaicLayout layout, ReadOptions reading) {
    super(folder, layout.width(), layout.height());
    this.layout = layout;
    this.reading = reading;
    open = new OpenSources(reading);
  }

  /** Opens an image, or a folder of tiles as one. */
  public static Raster openFileOrFolder(Path path, ReadOptions options) {
    return Files.isDirectory(path) ? ofFolder(path, options) : Raster.open(path, options);
  }

  /** Opens a folder whose images have one coordinate system. Deep samples get one stretch. */
  public static MosaicRaster ofFolder(Path folder, ReadOptions options) {
    return ofFiles(folder, ImageFolder.list(folder), options);
  }

  /** The same for chosen files. {@code folder} is what messages call them. */
  public static MosaicRaster ofFiles(Path folder, List<Path> files, ReadOptions options) {
    ReadOptions reading = SharedStretch.over(files, options);
    return new MosaicRaster(folder, MosaicLayout.of(folder, files, reading), reading);
  }

  private List<MosaicLayout.Source> sourcesUnder(Window window) {
    return layout.sources().stream().filter(source -> source.window().overlaps(window)).toList();
  }

  @Override
  public void read(Window window, PixelBuffer target, int x, int y) {
    int pixelBytes = format().pixelBytes();
    byte[] emptyRow = new byte[window.width() * pixelBytes];
    for (int row = 0; row < window.height(); row++) {
      target.samples().put(((y + row) * target.width() + x) * pixelBytes, emptyRow);
    }
    List<Window> drawn = new ArrayList<>();
    for (MosaicLayout.Source source : sourcesUnder(window)) {
      Window part = source.window().intersect(window);
      Window place =
          new Window(
              x + part.x() - window.x(), y + part.y() - window.y(), part.width(), part.height());
      if (drawn.stream().noneMatch(part::overlaps)) {
        readPart(source, part, target, place);
      } else {
        drawOver(source, part, target, place);
      }
      drawn.add(part);
    }
  }

  private void readPart(MosaicLayout.Source source, Window part, PixelBuffer target, Window place) {
    open.use(
        source.file(),
        image -> {
          image
              .resampled(source.window().width(), source.window().height())
              .read(part.relativeTo(source.window()), target, place.x(), place.y());
          return target;
        });
  }

  /** Copies only the pixels that have data, so that an empty border hides nothing. */
  private void drawOver(MosaicLayout.Source source, Window part, PixelBuffer target, Window place) {
    PixelBuffer pixels = PixelBuffer.allocate(part.width(), part.height(), format());
    readPart(source, part, pixels, part.atOrigin());
    byte[] noData = noDataOf(source, part);
    int pixelBytes = format().pixelBytes();
    for (int pixel = 0; pixel < noData.length; pixel++) {
      if (noData[pixel] == 0) {
        int at =
            (place.y() + pixel / part.width()) * target.width() + place.x() + pixel % part.width();
        target.samples().put(at * pixelBytes, pixels.samples(), pixel * pixelBytes, pixelBytes);
      }
    }
  }

  /** The no-data of a part of the mosaic, from one file, whose own pixels may be larger. */
  private byte[] noDataOf(MosaicLayout.Source source, Window part) {
    Window inside = part.relativeTo(source.window());
    return open.use(
        source.file(),
        image -> {
          IntUnaryOperator column =
              x -> (int) ((x + 0.5) * image.width() / source.window().width());
          IntUnaryOperator row = y -> (int) ((y + 0.5) * image.height() / source.window().height());
          Window own =
              Window.fromCorners(
                  column.applyAsInt(inside.x()),
                  row.applyAsInt(inside.y()),
                  column.applyAsInt(inside.right() - 1) + 1,
                  row.applyAsInt(inside.bottom() - 1) + 1);
          byte[] stored = new byte[own.area()];
          image.readNoData(own, stored);
          if (own.equals(inside)) {
            return stored;
          }
          byte[] noData = new byte[part.area()];
          for (int pixel = 0; pixel < noData.length; pixel++) {
            int y = row.applyAsInt(inside.y() + pixel / part.width()) - own.y();
            noData[pixel] =
                stored[
                    y * own.width()
                        + column.applyAsInt(inside.x() + pixel % part.width())
                        - own.x()];
          }
          return noData;
        });
  }

  @Override
  public void readNoData(Window window, byte[] noData) {
    Arrays.fill(noData, 0, window.area(), Validity.NO_DATA);
    for (MosaicLayout.Source source : sourcesUnder(window)) {
      Window part = source.window().intersect(window);
      byte[] own = noDataOf(source, part);
      for (int y = 0; y < part.height(); y++) {
        int start = (part.y() - window.y() + y) * window.width() + part.x() - window.x();
        for (int x = 0; x < part.width(); x++) {
          noData[start + x] &= own[y * part.width() + x];
        }
      }
    }
  }

  @Override
  public Validity validity(Window window) {
    return sourcesUnder(window).isEmpty() ? Validity.NONE : validityFromNoData(window);
  }

  /** Every file that one row of windows can touch stays open. */
  @Override
  public void sizeCacheForWindowHeight(int rows) {
    int busiestRow =
        layout.sources().stream()
            .map(source -> source.window().bottom())
            .distinct()
            .mapToInt(edge -> sourcesUnder(new Window(0, edge - 1, width(), rows)).size())
            .max()
            .orElse(0);
    open.resize(Math.min(MAX_OPEN_FILES, busiestRow + 1), rows);
  }

  @Override
  public SampleFormat format() {
    return reading.format();
  }

  @Override
  public synchronized Raster asPicture() {
    if (format().equals(SampleFormat.RGB_BYTES)) {
      return this;
    }
    if (picture == null) {
      picture =
          ofFiles(
              path(),
              layout.sources().stream().map(MosaicLayout.Source::file).toList(),
              ReadOptions.COLORS.withNoData(reading.noData()).allowingGdal(reading.allowsGdal()));
    }
    return picture;
  }

  @Override
  public Georeference georeference() {
    return layout.georeference();
  }

  @Override
  public List<Note> doubts() {
    return layout.doubts();
  }

  @Override
  public BandUse bandUse() {
    return open.use(layout.sources().get(0).file(), Raster::bandUse);
  }

  @Override
  public SampleRange range() {
    return open.use(layout.sources().get(0).file(), Raster::range);
  }

  @Override
  public List<Integer> palette() {
    return List.of();
  }

  @Override
  public synchronized void close() {
    open.close();
    if (picture != null) {
      picture.close();
    }
  }
}
