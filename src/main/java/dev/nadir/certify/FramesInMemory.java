package dev.nadir.certify;

import dev.nadir.bench.BenchFrames;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;

/** Frames as a camera's driver would hand them over. It closes them when it is closed. */
public final class FramesInMemory extends PacedWork {
  private final BenchFrames frames;
  private final byte[] mask;

  public FramesInMemory(BenchFrames frames) {
    this.frames = frames;
    mask = new byte[frames.frame(0).bounds().area()];
  }

  @Override
  SegmentationInfo segment(SegmentationCore core, int frame) {
    return frames.segment(core, frame, mask);
  }

  @Override
  MaskCheck.Sample sample(int frame) {
    return MaskCheck.Sample.ofFrame(frames.located(frame), mask.clone());
  }

  @Override
  String describe() {
    return frames.describe();
  }

  @Override
  Scope.Kind kind() {
    return Scope.Kind.FRAMES_IN_MEMORY;
  }

  @Override
  public void close() {
    frames.close();
  }
}
