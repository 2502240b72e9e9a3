package dev.nadir.stream.source;

import dev.nadir.BadInputException;
import dev.nadir.raster.Raster;
import dev.nadir.stream.telemetry.Pose;
import java.util.Map;

/**
 * A frame that has arrived. Its pixels are made only if it is not dropped. Whoever holds it closes
 * it.
 */
public interface Frame extends AutoCloseable {
  /** A frame's pixels, which the caller closes, and its camera. */
  record Shot(Raster image, Pose pose) {}

  /** When it reached this machine, by {@link System#nanoTime}. */
  long arrivalNs();

  /** When a video of the run should show it, in seconds from any origin. */
  double showAtS();

  /** The fields that say, in the log, which part of the source it is. */
  Map<String, Object> origin();

  /** Makes its pixels. */
  Shot open();

  /** Hears that it cannot be read, and says whether it will come again and so is not lost. */
  default boolean comesAgain(BadInputException cause) {
    return false;
  }

  @Override
  default void close() {}
}
