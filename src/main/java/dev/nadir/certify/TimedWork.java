package dev.nadir.certify;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Progress;
import java.util.List;

/** The work whose latency a certificate measures. Its creator closes it. */
public interface TimedWork extends AutoCloseable {
  /**
   * What was measured.
   *
   * @param latenciesMs infinite for a dropped frame
   * @param segmentation how one of the frames went through the pipeline
   * @param frames their size and origin, in words
   */
  record Timings(
      double[] latenciesMs,
      SegmentationInfo segmentation,
      String frames,
      Scope scope,
      List<MaskCheck.Sample> samples) {}

  /** Warms up, calls {@code onStart}, and then times as many frames as the pacer asks for. */
  Timings time(
      SegmentationCore core,
      FramePacer pacer,
      double warmUpMs,
      Runnable onStart,
      Progress progress);

  @Override
  void close();
}
