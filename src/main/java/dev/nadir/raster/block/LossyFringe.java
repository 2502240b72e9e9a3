package dev.nadir.raster.block;

import dev.nadir.pixels.Validity;
import java.util.function.IntPredicate;

/**
 * Widens a collar of no-data over its fringe. JPEG blurs the collar's edge within each block of 16
 * pixels, so the pixels there are only close to the collar's value.
 */
final class LossyFringe {
  private static final int REACH_PX = 16;

  /** How far a sample may be from the collar's value, in levels of a byte. */
  static final int TOLERANCE = 20;

  /** A shorter row of no-data is more likely a deep shadow than a collar. */
  private static final int MIN_RUN_PX = 12;

  private LossyFringe() {}

  /** Marks in {@code noData} each pixel that is close to the value, and is joined to a collar. */
  static void mark(byte[] noData, int rowLength, int pixelCount, IntPredicate isClose) {
    // 0 for a pixel that has not been reached, and otherwise 1 more than its distance.
    byte[] steps = new byte[pixelCount];
    int[] queue = new int[pixelCount];
    int end = 0;
    int run = 0;
    for (int pixel = 0; pixel < pixelCount; pixel++) {
      run = noData[pixel] == 0 ? 0 : pixel % rowLength == 0 ? 1 : run + 1;
      if (run >= MIN_RUN_PX) {
        steps[pixel] = 1;
        queue[end++] = pixel;
      }
    }
    if (end == 0) {
      return;
    }
    int[] directions = {-1, 1, -rowLength, rowLength};
    for (int next = 0; next < end && steps[queue[next]] <= REACH_PX + MIN_RUN_PX; next++) {
      int pixel = queue[next];
      for (int direction : directions) {
        int neighbour = pixel + direction;
        boolean isInside =
            neighbour >= 0
                && neighbour < pixelCount
                && (Math.abs(direction) > 1 || neighbour / rowLength == pixel / rowLength);
        if (isInside && steps[neighbour] == 0 && isClose.test(neighbour)) {
          steps[neighbour] = (byte) (steps[pixel] + 1);
          noData[neighbour] = Validity.NO_DATA;
          queue[end++] = neighbour;
        }
      }
    }
  }
}
