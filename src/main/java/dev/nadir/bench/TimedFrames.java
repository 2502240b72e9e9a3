package dev.nadir.bench;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;

/** The frames that a {@link FrameBench} maps. Their creator closes them. */
public interface TimedFrames extends AutoCloseable {
  /**
   * What became of one frame.
   *
   * @param decodeNs how long it took to get its pixels, before the pipeline began
   */
  record Mapped(SegmentationInfo segmentation, long decodeNs) {}

  /** Maps the next frame. After the last one, it starts again at the first. */
  Mapped mapNext(SegmentationCore core);

  /** Their size and origin, in words. */
  String describe();

  /** Whether their time includes decoding them. */
  boolean includeDecoding();

  @Override
  void close();
}
