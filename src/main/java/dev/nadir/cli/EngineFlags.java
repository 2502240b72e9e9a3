package dev.nadir.cli;

import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import dev.nadir.engine.select.EngineOptions;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that choose a model and what runs it. */
final class EngineFlags {
  @Option(
      names = "--model",
      order = 10,
      paramLabel = "NAME|FILE",
      description = "A bundled model or a model file. Default: dsanet32.")
  private String model = "dsanet32";

  @Option(
      names = "--backend",
      order = 11,
      paramLabel = "NAME",
      description = "auto, tensorrt or cpu.")
  private Backend backend = Backend.AUTO;

  @Option(
      names = "--precision",
      order = 12,
      paramLabel = "NAME",
      description =
          "auto, fp32, fp16 or int8. auto takes the fastest that keeps the model's accuracy.")
  private Precision precision = Precision.AUTO;

  @Option(
      names = "--threads",
      order = 14,
      paramLabel = "N",
      description = "Threads that run the model on a CPU. Default: one for each core.")
  private int threads = EngineOptions.defaultThreads();

  @Mixin private FeedFlags feed;

  Model model(Console console) {
    return feed.load(model, console);
  }

  /** For timing, a network without weights will do. */
  Model modelOrUntrained(Console console) {
    if (Networks.names().contains(model) && !Model.bundledNames().contains(model)) {
      console.warn(model + " is untrained: it runs with random weights");
      return Model.of(model, FeedFlags.untrained(model, FeedFlags.DEFAULT_CLASSES));
    }
    return model(console);
  }

  EngineOptions options() {
    return new EngineOptions(backend, precision, threads);
  }
}
