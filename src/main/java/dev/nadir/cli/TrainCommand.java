package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.engine.select.EngineOptions;
import dev.nadir.eval.Dataset;
import dev.nadir.files.Json;
import dev.nadir.files.OutputFile;
import dev.nadir.model.ClassFile;
import dev.nadir.model.ClassList;
import dev.nadir.train.Recipe;
import dev.nadir.train.Training;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "train",
    description = {
      "Train a network on labelled images.",
      "To resume a run that was stopped, repeat its command."
    })
final class TrainCommand implements Callable<Integer> {
  private static final double LOSS_SMOOTHING = 0.98;

  @Parameters(index = "0", paramLabel = "NET", description = "A network that 'nadir models' lists.")
  private String network;

  @Parameters(index = "1", paramLabel = "DIR", description = "A folder with images/ and labels/.")
  private Path folder;

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "FILE",
      description = "The ONNX file. FILE.checkpoint holds the run until it ends.")
  private Path output;

  @Option(
      names = "--classes",
      paramLabel = "FILE",
      description = "A CSV table of the classes and their colours. Default: DIR/classes.csv.")
  private @Nullable Path classFile;

  @Option(names = "--steps", paramLabel = "N", description = "Default: 16000.")
  private int steps = 16000;

  @Option(names = "--batch", paramLabel = "N", description = "Crops in a step. Default: 8.")
  private int batch = 8;

  @Option(names = "--crop", paramLabel = "PX", description = "The side of a crop. Default: 256.")
  private int cropPx = 256;

  @Option(
      names = "--learning-rate",
      paramLabel = "RATE",
      description = "The peak rate. Default: 0.003.")
  private double learningRate = 0.003;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Decides the first weights and every crop. Default: 1.")
  private long seed = 1;

  @Option(
      names = "--checkpoint-every",
      paramLabel = "S",
      description = "Seconds between checkpoints. Default: 30.")
  private int checkpointSeconds = 30;

  @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core.")
  private int threads = EngineOptions.defaultThreads();

  @Option(names = "--force", order = 91, description = "Replace an existing file.")
  private boolean force;

  @Mixin private Console console;
  @Spec private CommandSpec command;

  @Override
  public Integer call() {
    Recipe recipe = new Recipe(network, steps, batch, cropPx, learningRate, seed);
    Training training =
        new Training(
            recipe,
            Dataset.open(folder),
            classes(),
            output,
            force,
            EngineOptions.requireThreads(threads),
            Duration.ofSeconds(checkpointSeconds));
    OutputFile.reserve(output, force).close();
    if (!TrainingJvm.isCurrent()) {
      return TrainingJvm.run(command.root().commandLine().getParseResult().originalArgs());
    }
    long start = System.nanoTime();
    Watcher watcher;
    try (ProgressBar bar = console.progress("steps")) {
      watcher = new Watcher(bar, training);
      training.run(TrainingJvm.learners(), watcher);
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    console.result(
        Json.object(
            "output",
            output.toString(),
            "steps",
            steps,
            "resumedAtStep",
            watcher.firstStep,
            "seconds",
            seconds),
        List.of(
            Console.format(
                "Wrote %s: %s after %d steps, of which %d took %.0f s now",
                output, network, steps, steps - watcher.firstStep, seconds)));
    return 0;
  }

  private ClassList classes() {
    if (classFile == null && !Files.exists(folder.resolve("classes.csv"))) {
      throw new BadInputException(
          "name the classes with --classes FILE; engines/dubai-classes.csv is an example");
    }
    return ClassFile.read(classFile != null ? classFile : folder.resolve("classes.csv"));
  }

  private final class Watcher implements Training.Listener {
    private final ProgressBar bar;
    private final Training training;
    private int firstStep;
    private double recentLoss = Double.NaN;

    Watcher(ProgressBar bar, Training training) {
      this.bar = bar;
      this.training = training;
    }

    @Override
    public void started(int step, String arithmetic) {
      firstStep = step;
      console.note(
          Console.format(
                  "Training %s on %d images in %s",
                  network, training.dataset().images().size(), arithmetic)
              + (step == 0
                  ? ""
                  : "; resuming at step " + step + " from " + training.checkpointFile()));
    }

    @Override
    public void stepped(int step, double loss) {
      recentLoss =
          Double.isNaN(recentLoss)
              ? loss
              : LOSS_SMOOTHING * recentLoss + (1 - LOSS_SMOOTHING) * loss;
      bar.remark(Console.format("(loss %.3f)", recentLoss));
      bar.update(step, steps);
    }
  }
}
