package dev.nadir.stream;

import dev.nadir.core.SegmentationInfo;
import dev.nadir.geo.Pose;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.photo.LocatedImage;
import dev.nadir.raster.Raster;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.stream.telemetry.KlvWriter;
import java.time.Instant;
import java.util.Optional;

/**
 * A frame with its results. Its image and its buffers are valid only until every {@link FrameSink}
 * has had it: then the image is closed, and the buffers go to a later frame.
 *
 * @param logEntry its entry in the log, {@code frames.jsonl}
 * @param showAtS when an overlay video should show it, in seconds from any origin
 * @param time when it was taken or received
 * @param pose its camera's, with the user's overrides
 * @param located its pixels, georeferenced if its footprint is known
 * @param segmentation how it went through the pipeline, with its warnings
 * @param seconds the time that decoding and segmenting it took
 */
public record SegmentedFrame(
    FrameLogEntry logEntry,
    double showAtS,
    FrameTime time,
    Pose pose,
    LocatedImage located,
    Legend legend,
    ResultBuffers buffers,
    SegmentationInfo segmentation,
    double seconds) {
  /** Its number in the log. */
  public long number() {
    return logEntry.frame();
  }

  /** Its pixels. */
  public Raster image() {
    return located.image();
  }

  /** One class id for each pixel, row by row. */
  public byte[] mask() {
    return buffers.mask();
  }

  /** Its pose as a set of KLV, if it has a position. */
  Optional<byte[]> toKlv() {
    return KlvWriter.toSet(pose, Instant.parse(logEntry.time()), image().width(), image().height());
  }

  /** How many pixels each class has. */
  public ClassCounts counts() {
    return buffers.counts();
  }
}
