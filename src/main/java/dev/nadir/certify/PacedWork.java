package dev.nadir.certify;

import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.message.Progress;
import java.util.ArrayList;
import java.util.IntSummaryStatistics;
import java.util.List;

/** Work on frames that are at hand, which Nadir itself starts one after another. */
abstract class PacedWork implements TimedWork {
  private static final int PROGRESS_STEPS = 1000;

  /** Maps one frame. This is what is timed. */
  abstract SegmentationInfo segment(SegmentationCore core, int frame);

  /** Keeps the mask that was made last, which is that of {@code frame}. */
  abstract MaskCheck.Sample sample(int frame);

  abstract String describe();

  abstract Scope.Kind kind();

  @Override
  public final Timings time(
      SegmentationCore core,
      FramePacer pacer,
      double warmUpMs,
      Runnable onStart,
      Progress progress) {
    // The first frame may wait for a plan to be built, so the warm-up counts from its end.
    SegmentationInfo first = segment(core, 0);
    long startNs = System.nanoTime();
    for (int frame = 1; System.nanoTime() - startNs < warmUpMs * 1e6; frame++) {
      segment(core, frame);
    }
    onStart.run();
    IntSummaryStatistics tiles = new IntSummaryStatistics();
    List<MaskCheck.Sample> samples = new ArrayList<>();
    double[] latenciesMs =
        pacer.run(
            new FramePacer.Work() {
              @Override
              public void segment(int frame) {
                tiles.accept(PacedWork.this.segment(core, frame).tiles());
              }

              @Override
              public void afterFrame(int frame, double shareDone) {
                if (MaskCheck.wantsSample(shareDone, samples.size())) {
                  samples.add(sample(frame));
                }
                progress.update((long) (shareDone * PROGRESS_STEPS), PROGRESS_STEPS);
              }
            });
    return new Timings(
        latenciesMs,
        first.withoutDoubts(),
        describe(),
        Scope.ofRun(kind(), /* withMap= */ false, tiles),
        samples);
  }
}
