package dev.nadir.stream.telemetry;

import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A frame's time, on each of the clocks that a {@link PoseSource} may go by. A time that the frame
 * does not have is NaN.
 *
 * @param arrivalNs when the frame reached this machine, by {@link System#nanoTime}
 * @param videoTimeS the time from the start of a video file; NaN for live frames and photos
 * @param timestampS the frame's time stamp in its video stream, which may start at any value
 * @param firstTimestampS the time stamp at which that stream started
 * @param streamOrder a number that rises with the position of the frame's packet in the stream
 * @param unixS the time by the camera's clock, in seconds since 1970, if a video tells it
 * @param photo the file of a photo, whose tags or name may tell its time
 */
public record FrameTime(
    long arrivalNs,
    double videoTimeS,
    double timestampS,
    double firstTimestampS,
    long streamOrder,
    double unixS,
    @Nullable Path photo) {
  /** The time of a frame in a video that tells no date. */
  public FrameTime(
      long arrivalNs,
      double videoTimeS,
      double timestampS,
      double firstTimestampS,
      long streamOrder) {
    this(
        arrivalNs,
        videoTimeS,
        timestampS,
        firstTimestampS,
        streamOrder,
        /* unixS= */ Double.NaN,
        /* photo= */ null);
  }

  /** The time of a frame that is a photo. */
  public static FrameTime ofPhoto(Path photo, long arrivalNs) {
    return new FrameTime(arrivalNs, Double.NaN, Double.NaN, Double.NaN, 0, Double.NaN, photo);
  }
}
