package dev.nadir.raster;

import dev.nadir.pixels.Window;
import dev.nadir.raster.block.BlockLayout;
import java.util.DoubleSummaryStatistics;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds a collar: a border of one extreme value, such as black or white, that the file does not
 * declare as no-data. It looks at a few pixels along the edges, and usually only at the corners.
 */
final class CollarCheck {
  /** Each place that is looked at is a square of this side. */
  private static final int SPOT_PX = 4;

  private static final int SPOTS_PER_SIDE = 8;

  /** Fewer could be white roofs, or black shadows. */
  private static final int MIN_SPOTS = 4;

  private static final int MIN_SIDE_PX = 64;
  private static final Set<Double> USUAL_FILLS = Set.of(0.0, 255.0, 32767.0, 65535.0);
  private static final double MAX_NEGATIVE_FILL = -999;
  private static final double MIN_HUGE_FILL = 1e9;

  private final StoredImage image;
  private final BlockLayout layout;

  private CollarCheck(StoredImage image) {
    this.image = image;
    this.layout = image.source().layout();
  }

  /** The collar's value, if the image has one. */
  static Optional<Double> find(StoredImage image) {
    CollarCheck check = new CollarCheck(image);
    if (Math.min(check.layout.width(), check.layout.height()) < MIN_SIDE_PX) {
      return Optional.empty();
    }
    // To reach the bottom of a sequential file, all of it would have to be decoded again.
    IntStream rows = check.layout.sequential() ? IntStream.of(0) : IntStream.of(0, SPOTS_PER_SIDE);
    return rows.boxed()
        .flatMap(
            row ->
                Stream.of(0, SPOTS_PER_SIDE).flatMap(column -> check.fillAt(column, row).stream()))
        .distinct()
        .filter(check::surroundsPicture)
        .findFirst();
  }

  private boolean surroundsPicture(double fill) {
    int onEdge = 0;
    boolean hasPicture = false;
    for (int row = 0; row <= SPOTS_PER_SIDE && !(hasPicture && onEdge >= MIN_SPOTS); row++) {
      for (int column = 0; column <= SPOTS_PER_SIDE; column++) {
        boolean isOnEdge = row % SPOTS_PER_SIDE == 0 || column % SPOTS_PER_SIDE == 0;
        if (isOnEdge || !hasPicture) {
          boolean isFill = fillAt(column, row).equals(Optional.of(fill));
          onEdge += isOnEdge && isFill ? 1 : 0;
          hasPicture |= !isFill;
        }
      }
    }
    return hasPicture && onEdge >= MIN_SPOTS;
  }

  /** The value that every sample of a spot has, if that is one that programs fill with. */
  private Optional<Double> fillAt(int column, int row) {
    Window spot =
        new Window(
            column * (layout.width() - SPOT_PX) / SPOTS_PER_SIDE,
            row * (layout.height() - SPOT_PX) / SPOTS_PER_SIDE,
            SPOT_PX,
            SPOT_PX);
    DoubleSummaryStatistics samples = new DoubleSummaryStatistics();
    image.visit(
        spot,
        () -> true,
        pixel -> image.chosenBands().forEach(band -> samples.accept(pixel.applyAsDouble(band))));
    double value = samples.getMin();
    boolean isExtreme =
        USUAL_FILLS.contains(value) || value <= MAX_NEGATIVE_FILL || value >= MIN_HUGE_FILL;
    return value == samples.getMax() && isExtreme ? Optional.of(value) : Optional.empty();
  }
}
