package dev.nadir.change;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.geo.Affine;
import dev.nadir.geo.Georeference;
import dev.nadir.geo.Grid;
import dev.nadir.geo.GridMapping;
import dev.nadir.geo.GroundGrid;
import dev.nadir.options.SegmentOptions;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import java.util.DoubleSummaryStatistics;

/**
 * The grid on which two images are compared: the earlier one's own, cut to where they overlap, with
 * square pixels of the size that the model is to see.
 *
 * @param cellM the side of its pixels on the ground
 */
record CommonGrid(Grid grid, double cellM) {
  private static final int MIN_SIDE_PX = 16;

  /** Neither image is shown finer than the other can be, unless the options ask for that. */
  static CommonGrid of(
      LocatedImage before, LocatedImage after, SegmentationCore core, SegmentOptions options) {
    GroundGrid.PixelSize own = requirePixelSize(before);
    double coarserM = Math.sqrt(Math.max(own.areaM2(), requirePixelSize(after).areaM2()));
    Double askedCm = options.gsdCm();
    double cellM =
        askedCm == null
            ? Math.max(coarserM, core.model().file().metadata().resolutionCm().orElse(0.0) / 100)
            : askedCm == SegmentOptions.NATIVE_GSD ? coarserM : askedCm / 100;

    Raster earlier = before.image();
    Raster later = after.image();
    GridMapping toEarlier =
        GridMapping.between(later.grid(), earlier.grid())
            .orElseThrow(
                () ->
                    new BadInputException(
                        later.path(),
                        "its coordinates cannot be brought to those of "
                            + earlier.path()
                            + "; save both in one coordinate system"));
    DoubleSummaryStatistics xs = toEarlier.rangeOver(0, 0, later.width(), later.height(), 0);
    DoubleSummaryStatistics ys = toEarlier.rangeOver(0, 0, later.width(), later.height(), 1);
    double left = Math.max(0, Math.rint(xs.getMin()));
    double top = Math.max(0, Math.rint(ys.getMin()));
    double across = ownPixelsPerCell(cellM, own.widthM());
    double down = ownPixelsPerCell(cellM, own.heightM());
    double width = Math.floor((Math.min(earlier.width(), Math.rint(xs.getMax())) - left) / across);
    double height = Math.floor((Math.min(earlier.height(), Math.rint(ys.getMax())) - top) / down);
    if (!(Math.min(width, height) >= MIN_SIDE_PX)) {
      throw new BadInputException(
          later.path(), "shows little or none of the ground of " + earlier.path());
    }
    Georeference georeference = earlier.georeference();
    Affine geotransform =
        georeference
            .storedOrFittedGeotransform()
            .orElseThrow()
            .withOriginAt(left, top)
            .scaled(across, down);
    return new CommonGrid(
        new Grid((int) width, (int) height, georeference.withGeotransform(geotransform)), cellM);
  }

  /** A difference of a percent is not worth the blur of resampling. */
  private static double ownPixelsPerCell(double cellM, double ownM) {
    return Math.abs(cellM / ownM - 1) < 0.01 ? 1 : cellM / ownM;
  }

  private static GroundGrid.PixelSize requirePixelSize(LocatedImage located) {
    return located
        .pixelSize()
        .filter(size -> located.image().georeference().isGeoreferenced())
        .orElseThrow(
            () ->
                new BadInputException(
                    located.image().path(),
                    "has no georeference, so it cannot be laid over another image; use an"
                        + " orthophoto, or the picture.tif of 'nadir run --map'"));
  }
}
