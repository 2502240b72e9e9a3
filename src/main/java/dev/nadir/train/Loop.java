package dev.nadir.train;

import dev.nadir.NadirException;
import dev.nadir.eval.Confusion;
import dev.nadir.files.OutputFile;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** The steps of a run, with its checks and checkpoints. */
final class Loop {
  private static final int CHECKS = 20;
  private static final int MIN_STEPS_BETWEEN_CHECKS = 25;
  private static final int CHECK_PIXELS = 1 << 23;
  private static final int REFIT_BATCHES = 8;

  private final Training training;
  private final Recipe recipe;
  private final Learner learner;
  private final Curves curves;
  private final Augmenter crops;
  private final Augmenter checkCrops;
  private final Batch batch;

  Loop(Training training, Learner learner, Curves curves, Augmenter crops, Augmenter checkCrops) {
    this.training = training;
    this.learner = learner;
    this.curves = curves;
    this.crops = crops;
    this.checkCrops = checkCrops;
    recipe = training.recipe();
    batch = Batch.allocate(recipe.batch(), recipe.cropPx());
  }

  void restore(Checkpoint checkpoint) {
    learner.restore(checkpoint.arrays());
    curves.restore(checkpoint.arrays());
  }

  void refit(Set<String> borrowed) {
    if (!borrowed.isEmpty()) {
      learner.refit(
          borrowed,
          IntStream.range(0, Math.min(REFIT_BATCHES, recipe.steps()))
              .mapToObj(step -> crops.fill(batch, step))
              .iterator());
    }
  }

  void learn(String run, int firstStep, Training.Listener listener) {
    int between = Math.max(MIN_STEPS_BETWEEN_CHECKS, recipe.steps() / CHECKS);
    long savedAt = System.nanoTime();
    for (int step = firstStep; step < recipe.steps(); step++) {
      double loss = learner.learn(crops.fill(batch, step), step, recipe.learningRateAt(step));
      if (!Double.isFinite(loss)) {
        throw new NadirException(
            "training diverged at step " + (step + 1) + "; lower --learning-rate");
      }
      curves.addLoss(loss);
      int done = step + 1;
      boolean checks = done % between == 0 || done == recipe.steps();
      if (checks) {
        curves.addCheck(done, check(Math.min(between, recipe.steps())), learner::averagedWeights);
      }
      if (checks || System.nanoTime() - savedAt >= training.checkpointEvery().toNanos()) {
        Map<String, float[]> state = learner.state();
        curves.saveTo(state);
        new Checkpoint(run, done, state).write(training.checkpointFile());
        savedAt = System.nanoTime();
      }
      if (checks) {
        OutputFile.write(
            training.curvesFile("csv"), true, curves.csv().getBytes(StandardCharsets.UTF_8));
        OutputFile.write(
            training.curvesFile("svg"),
            true,
            curves.svg(recipe.steps(), training.scoredOn()).getBytes(StandardCharsets.UTF_8));
      }
      listener.stepped(done, loss);
    }
  }

  /** Always on the same crops, and on few enough that checks cost about a twentieth of the run. */
  private Confusion check(int stepsBetween) {
    Confusion confusion = new Confusion(training.classes().size());
    byte[] truth = new byte[batch.ids().capacity()];
    for (int i = 0; i < Math.max(1, Math.min(stepsBetween / 5, CHECK_PIXELS / truth.length)); i++) {
      checkCrops.fillPlain(batch, i).ids().get(0, truth);
      confusion.add(truth, 0, learner.predict(batch), truth.length);
    }
    return confusion;
  }
}
