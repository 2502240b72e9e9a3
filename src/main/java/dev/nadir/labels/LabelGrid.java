package dev.nadir.labels;

import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.geo.Affine;
import dev.nadir.geo.PixelLocator;
import dev.nadir.photo.PhotoTags;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Finds where an image's pixels lie in a label image of another size, extent or orientation. */
final class LabelGrid {
  /** Grids whose corners are this close are the same. */
  private static final double SAME_PX = 0.25;

  /**
   * Labels with no georeference that are over this many times larger or smaller are of another
   * image.
   */
  private static final double MAX_SCALE = 16;

  /** Takes a column and a row of the image, and gives those of the labels. */
  interface Mapping {
    double[] toLabels(double column, double row);

    static Mapping of(Affine affine) {
      return (column, row) -> new double[] {affine.x(column, row), affine.y(column, row)};
    }
  }

  private LabelGrid() {}

  /** The mapping between two rasters; nothing if they line up pixel for pixel. */
  static Optional<Mapping> between(Raster image, Raster labels) {
    boolean sameSize = labels.bounds().equals(image.bounds());
    Optional<Mapping> onTheMap = byGeoreference(image, labels);
    if (onTheMap.isPresent() && !overlaps(onTheMap.get(), image, labels)) {
      // Some programs write a meaningless position, but then they name no coordinate system.
      if (!sameSize || labels.georeference().crs().isPresent()) {
        throw new BadInputException(
            labels.path(), "does not overlap " + image.path() + "; check its coordinate system");
      }
      return Optional.empty();
    }
    Mapping mapping =
        onTheMap.orElseGet(
            () -> Mapping.of(bySize(labels.path(), labels.width(), labels.height(), image)));
    boolean linesUp =
        sameSize
            && cornersOf(image.bounds())
                .allMatch(
                    corner -> distance(corner, mapping.toLabels(corner[0], corner[1])) < SAME_PX);
    return linesUp ? Optional.empty() : Optional.of(mapping);
  }

  private static Optional<Mapping> byGeoreference(Raster image, Raster labels) {
    Affine imageGrid = image.georeference().storedOrFittedGeotransform().orElse(null);
    Affine labelGrid = labels.georeference().storedOrFittedGeotransform().orElse(null);
    if (imageGrid == null || labelGrid == null || labelGrid.equals(Affine.IDENTITY)) {
      return Optional.empty();
    }
    PixelLocator locator =
        image
            .georeference()
            .crs()
            .flatMap(
                from ->
                    labels
                        .georeference()
                        .crs()
                        .flatMap(
                            to ->
                                PixelLocator.between(
                                    from, to, labelGrid, labels.width(), labels.height())))
            .orElse(PixelLocator.inImageSystem(labelGrid));
    return Optional.of(
        (column, row) -> locator.pixel(imageGrid.x(column, row), imageGrid.y(column, row)));
  }

  private static boolean overlaps(Mapping mapping, Raster image, Raster labels) {
    return extentOf(image.bounds(), mapping).overlaps(labels.bounds());
  }

  /** The labels' pixels around a window of the image. */
  static Window extentOf(Window window, Mapping mapping) {
    List<double[]> corners =
        cornersOf(window).map(corner -> mapping.toLabels(corner[0], corner[1])).toList();
    IntSummaryStatistics columns =
        corners.stream().mapToInt(corner -> wholePixel(corner[0])).summaryStatistics();
    IntSummaryStatistics rows =
        corners.stream().mapToInt(corner -> wholePixel(corner[1])).summaryStatistics();
    return Window.fromCorners(
        columns.getMin(), rows.getMin(), columns.getMax() + 1, rows.getMax() + 1);
  }

  /** A position far off the labels is kept small enough that a window's size cannot overflow. */
  private static int wholePixel(double position) {
    return Double.isNaN(position)
        ? -1
        : (int) Math.max(-1, Math.min(1 << 30, Math.floor(position)));
  }

  /** Top left, top right, bottom left and bottom right. */
  static Stream<double[]> cornersOf(Window window) {
    return Stream.of(
        new double[] {window.x(), window.y()},
        new double[] {window.right(), window.y()},
        new double[] {window.x(), window.bottom()},
        new double[] {window.right(), window.bottom()});
  }

  static double distance(double[] one, double[] other) {
    return Math.hypot(one[0] - other[0], one[1] - other[1]);
  }

  /**
   * From the image's pixels to those of labels that have no georeference. They must show the whole
   * image, perhaps at another scale: upright, or else as the camera stored it.
   */
  static Affine bySize(Path file, int width, int height, Raster image) {
    if (hasShape(width, height, image.width(), image.height())) {
      return new Affine(
          0, (double) width / image.width(), 0, 0, 0, (double) height / image.height());
    }
    int orientation = orientationOf(image);
    if (orientation < 5 || !hasShape(height, width, image.width(), image.height())) {
      throw new BadInputException(
          file,
          "has "
              + width
              + " x "
              + height
              + " pixels, but "
              + image.path()
              + " has "
              + image.width()
              + " x "
              + image.height());
    }
    // The stored picture's columns are the upright one's rows, and one or both may run backwards.
    boolean columnsReversed = orientation >= 7;
    boolean rowsReversed = orientation == 6 || orientation == 7;
    double scale = (double) width / image.height();
    return new Affine(
        columnsReversed ? width : 0,
        0,
        columnsReversed ? -scale : scale,
        rowsReversed ? height : 0,
        rowsReversed ? -scale : scale,
        0);
  }

  /** Whether one size is the other scaled, apart from rounding. A pixel more or less is a crop. */
  private static boolean hasShape(int width, int height, int otherWidth, int otherHeight) {
    double scale = (double) width / otherWidth;
    boolean isCrop = (width == otherWidth) != (height == otherHeight);
    return Math.max(scale, 1 / scale) <= MAX_SCALE
        && width > 0
        && !isCrop
        && Math.abs(height - scale * otherHeight) <= Math.max(1, scale);
  }

  /** The EXIF orientation by which a raster was turned upright; 1 if it was not turned. */
  static int orientationOf(Raster raster) {
    boolean mayBeTurned =
        InputFile.extension(raster.path()).matches("jpe?g")
            && !raster.georeference().isGeoreferenced();
    return mayBeTurned ? PhotoTags.readJpegOrTiff(raster.path()).orientation() : 1;
  }
}
