package dev.nadir.stream.source;

import dev.nadir.BadInputException;
import dev.nadir.photo.PhotoTags;
import dev.nadir.raster.Raster;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.PoseSource;
import org.jspecify.annotations.Nullable;

/**
 * A video frame or a photo that has arrived from a {@link FrameSource}. Its RGB pixels are made
 * only on demand, so dropping it costs little. Whoever holds it closes it.
 */
public interface ArrivedFrame extends AutoCloseable {
  /**
   * A frame's pixels, with what its own source knows about the camera.
   *
   * @param image upright RGB pixels, which the caller closes
   * @param wasTurned whether the pixels were rotated or mirrored to make them upright. The camera's
   *     angles then no longer say where each corner of the picture lies.
   * @param telemetry the poses that came with the frame
   * @param tags a photo's tags; null for a frame of video
   * @param pixelAspect a pixel's width divided by its height, which is not 1 in anamorphic video
   */
  record DecodedFrame(
      Raster image,
      boolean wasTurned,
      PoseSource telemetry,
      @Nullable PhotoTags tags,
      double pixelAspect) {}

  /** When it was taken or received. */
  FrameTime time();

  /** When an overlay video should show it, in seconds from any origin. */
  double showAtS();

  /** Which part of the source it is. */
  FrameOrigin origin();

  /** Makes its pixels. */
  DecodedFrame decode();

  /**
   * Asks the source to deliver the frame again, as it could not be read. Returns true if the source
   * takes that on: a half-written photo, for example, is delivered again when its file changes.
   * Otherwise the caller counts the frame as dropped.
   */
  default boolean requestRetry(BadInputException cause) {
    return false;
  }

  @Override
  default void close() {}
}
