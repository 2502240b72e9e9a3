package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.eval.Dataset;
import dev.nadir.files.InputFile;
import dev.nadir.files.Json;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.Network;
import dev.nadir.graph.Weights;
import dev.nadir.model.ClassList;
import dev.nadir.model.Metadata;
import dev.nadir.nets.Networks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;

/**
 * One run of training, from a dataset to a model file.
 *
 * @param checkpointEvery the most work that a kill may cost
 */
public record Training(
    Recipe recipe,
    Dataset dataset,
    ClassList classes,
    Path output,
    boolean overwrite,
    int threads,
    Duration checkpointEvery) {
  /** Hears how the run goes. */
  public interface Listener {
    /** Called once; {@code firstStep} is above 0 when a checkpoint was found. */
    void started(int firstStep, String arithmetic);

    /** Called after each step, with the number of finished steps. */
    void stepped(int step, double loss);
  }

  /** Where the run keeps its state until the model is written. */
  public Path checkpointFile() {
    return output.resolveSibling(output.getFileName() + ".checkpoint");
  }

  /** Trains, from the checkpoint if there is one, and writes the model. */
  public void run(Learner.Factory learners, Listener listener) {
    try (OutputFile file = OutputFile.reserve(output, overwrite)) {
      TrainingSet data = new TrainingSet(dataset, classes);
      Map<String, Object> provenance = recipe.describe();
      provenance.putAll(
          Json.object(
              "classes",
              classes.size(),
              "images",
              dataset.images().size(),
              "dataSha256",
              data.sha256()));
      String run = Json.write(provenance);
      Optional<Checkpoint> checkpoint = checkpoint(run);
      Network network = Networks.build(recipe.network(), classes.size());
      try (Learner learner =
          learners.create(
              network, Weights.random(network, recipe.seed()), data.classWeights(), threads)) {
        checkpoint.ifPresent(saved -> learner.restore(saved.arrays()));
        int firstStep = checkpoint.map(Checkpoint::step).orElse(0);
        listener.started(firstStep, learner.arithmetic());
        learn(learner, data, run, firstStep, listener);
        provenance.put("arithmetic", learner.arithmetic());
        file.append(
            ByteBuffer.wrap(
                Metadata.export(network, learner.averagedWeights(), classes, provenance)
                    .toByteArray()));
      }
      file.commit();
      Files.deleteIfExists(checkpointFile());
    } catch (IOException e) {
      throw new NadirException(checkpointFile() + ": cannot be removed: " + InputFile.reason(e), e);
    }
  }

  private Optional<Checkpoint> checkpoint(String run) {
    if (!Files.exists(checkpointFile())) {
      return Optional.empty();
    }
    Checkpoint checkpoint = Checkpoint.read(checkpointFile());
    if (!checkpoint.run().equals(run)) {
      throw new BadInputException(
          checkpointFile(),
          "is from a run with other options or data: "
              + checkpoint.run()
              + "\nRepeat that command to resume it, or delete the checkpoint to start anew.");
    }
    return Optional.of(checkpoint);
  }

  private void learn(
      Learner learner, TrainingSet data, String run, int firstStep, Listener listener) {
    Augmenter augmenter = new Augmenter(data, recipe.seed());
    Batch batch = Batch.allocate(recipe.batch(), recipe.cropPx());
    long savedAt = System.nanoTime();
    for (int step = firstStep; step < recipe.steps(); step++) {
      augmenter.fill(batch, step);
      double loss = learner.learn(batch, step, recipe.learningRateAt(step));
      if (!Double.isFinite(loss)) {
        throw new NadirException(
            "training diverged at step " + (step + 1) + "; lower --learning-rate");
      }
      if (System.nanoTime() - savedAt >= checkpointEvery.toNanos() || step + 1 == recipe.steps()) {
        new Checkpoint(run, step + 1, learner.state()).write(checkpointFile());
        savedAt = System.nanoTime();
      }
      listener.stepped(step + 1, loss);
    }
  }
}
