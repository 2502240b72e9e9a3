package dev.nadir.labels;

import dev.nadir.classes.LandClass;
import dev.nadir.pixels.Window;

/**
 * The labels of one image, read window by window. Whoever opens them closes them, and one thread
 * uses them.
 */
public interface Labels extends AutoCloseable {
  /**
   * A class id for each pixel of a window, row by row, and {@link LandClass#NO_DATA} where there is
   * none.
   */
  byte[] read(Window window);

  @Override
  default void close() {}
}
