package dev.nadir.train;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.eval.Dataset;
import dev.nadir.files.InputFile;
import dev.nadir.files.Json;
import dev.nadir.files.OutputFile;
import dev.nadir.graph.Network;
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
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One run of training, from a dataset to a model file.
 *
 * @param validation what the best weights are chosen on; null to take crops of the training data
 * @param checkpointEvery the most work that a kill may cost
 */
public record Training(
    Recipe recipe,
    Dataset dataset,
    @Nullable Dataset validation,
    ClassList classes,
    Path output,
    boolean overwrite,
    int threads,
    Duration checkpointEvery) {

  /** Hears how the run goes. */
  public interface Listener {
    /** Called before the first step, for each thing that is odd about the labels. */
    void warn(String warning);

    /** Called once; {@code firstStep} is above 0 when a checkpoint was found. */
    void started(int firstStep, Learner learner);

    /** Called after each step, with the number of finished steps. */
    void stepped(int step, double loss);
  }

  /** Where the run keeps its state until the model is written. */
  public Path checkpointFile() {
    return output.resolveSibling(output.getFileName() + ".checkpoint");
  }

  /** Where the curves go, as {@code csv} or {@code svg}. */
  public Path curvesFile(String extension) {
    return output.resolveSibling(InputFile.stem(output) + ".curves." + extension);
  }

  /** What the curves' accuracy is measured on. */
  public String scoredOn() {
    return validation == null ? "crops of the training data" : "crops of the validation data";
  }

  /**
   * Refuses outputs that may not or cannot be written. The curves of a run that is resumed are its
   * own.
   */
  public void checkOutputs() {
    OutputFile.reserve(output, overwrite).close();
    Stream.of("csv", "svg")
        .forEach(
            extension ->
                OutputFile.reserve(
                        curvesFile(extension), overwrite || Files.exists(checkpointFile()))
                    .close());
  }

  /** Trains, from the checkpoint if there is one. Writes the best model, and returns its check. */
  public Curves.Point run(
      Learner.Factory learners,
      Function<Network, Start> starts,
      @Nullable Teacher teacher,
      Listener listener) {
    Network network = Networks.build(recipe.network(), classes.size());
    Start start = starts.apply(network);
    Curves curves = new Curves();
    try (OutputFile file = OutputFile.reserve(output, overwrite);
        TrainingSet data = new TrainingSet(dataset, classes, file);
        TrainingSet held = validation == null ? null : new TrainingSet(validation, classes, file)) {
      data.warnings().forEach(listener::warn);
      Map<String, Object> provenance = recipe.describe();
      provenance.putAll(
          Json.object(
              "classes",
              classes.size(),
              "images",
              dataset.images().size(),
              "dataSha256",
              data.sha256(),
              "validationSha256",
              held == null ? null : held.sha256()));
      provenance.putAll(start.origin());
      if (teacher != null) {
        provenance.putAll(
            Json.object("teacher", teacher.network().name(), "teacherSha256", teacher.sha256()));
      }
      String run = Json.write(provenance);
      Optional<Checkpoint> checkpoint = checkpoint(run);
      try (Learner learner =
          learners.create(
              network,
              start.weights(),
              teacher,
              recipe,
              recipe.objective().classWeights().of(data.classPixels()),
              threads)) {
        Loop loop =
            new Loop(
                this,
                learner,
                curves,
                new Augmenter(data, recipe.seed(), recipe.mosaic()),
                new Augmenter(held == null ? data : held, 0, 0));
        int firstStep = checkpoint.map(Checkpoint::step).orElse(0);
        listener.started(firstStep, learner);
        checkpoint.ifPresentOrElse(loop::restore, () -> loop.refit(start.borrowed()));
        loop.learn(run, firstStep, listener);
        provenance.putAll(
            Json.object("arithmetic", learner.arithmetic(), "keptStep", curves.best().step()));
      }
      file.append(
          ByteBuffer.wrap(
              Metadata.export(network, curves.bestWeights(), classes, provenance).toByteArray()));
      file.commit();
      Files.deleteIfExists(checkpointFile());
    } catch (IOException e) {
      throw new NadirException(checkpointFile() + ": cannot be removed: " + InputFile.reason(e), e);
    }
    return curves.best();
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
}
