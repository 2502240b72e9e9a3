package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.engine.select.EngineOptions;
import dev.nadir.eval.Dataset;
import dev.nadir.eval.Isprs;
import dev.nadir.files.Json;
import dev.nadir.graph.Network;
import dev.nadir.model.ClassFile;
import dev.nadir.model.ClassList;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import dev.nadir.tiling.Segmenter;
import dev.nadir.train.Backbone;
import dev.nadir.train.Curves;
import dev.nadir.train.Learner;
import dev.nadir.train.Recipe;
import dev.nadir.train.Start;
import dev.nadir.train.Teacher;
import dev.nadir.train.Training;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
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

  @Parameters(
      index = "1",
      paramLabel = "DIR",
      description = "A folder with images/ and labels/, or ISPRS Potsdam or Vaihingen.")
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

  @Option(
      names = "--from",
      order = 10,
      paramLabel = "NAME|FILE",
      description = "Start from this Nadir model. Its classes may be others.")
  private @Nullable String from;

  @Option(
      names = "--backbone",
      order = 11,
      paramLabel = "FILE",
      description = "Start the backbone from a torchvision ResNet, as .onnx or .safetensors.")
  private @Nullable Path backbone;

  @Option(
      names = "--teacher",
      order = 12,
      paramLabel = "NAME|FILE",
      description =
          "Also imitate this Nadir model, which may be a larger network. It must know the classes.")
  private @Nullable String teacher;

  @Option(
      names = "--val",
      order = 13,
      paramLabel = "DIR",
      description = "Keep the weights that do best on this dataset. Default: on the training data.")
  private @Nullable Path validation;

  @Mixin private RecipeFlags recipeFlags;
  @Mixin private ReadingFlags reading;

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
    TrainingJvm.requireLibtorch();
    if (from != null && backbone != null) {
      throw new BadInputException("--from brings its own backbone; leave out it or --backbone");
    }
    Recipe recipe = recipeFlags.recipe(network, from != null);
    Training training = training(recipe);
    training.checkOutputs();
    if (!TrainingJvm.isCurrent()) {
      return TrainingJvm.run(command.root().commandLine().getParseResult().originalArgs());
    }
    long start = System.nanoTime();
    Watcher watcher;
    Curves.Point kept;
    try (ProgressBar bar = console.progress("steps")) {
      watcher = new Watcher(bar, training);
      kept =
          training.run(
              TrainingJvm.learners(), built -> start(built, training), teacher(training), watcher);
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    console.result(
        Json.object(
            "output",
            output.toString(),
            "steps",
            recipe.steps(),
            "resumedAtStep",
            watcher.firstStep,
            "seconds",
            seconds,
            "keptStep",
            kept.step(),
            "curves",
            training.curvesFile("csv").toString(),
            "recipe",
            recipe.describe()),
        List.of(
            Console.format(
                "Wrote %s: %s after %d steps, of which %d took %.0f s now",
                output,
                recipe.network(),
                recipe.steps(),
                recipe.steps() - watcher.firstStep,
                seconds),
            Console.format(
                "Kept the weights of step %d, with mIoU %.3f on %s; see %s",
                kept.step(), kept.miou(), training.scoredOn(), training.curvesFile("svg"))));
    return 0;
  }

  private Training training(Recipe recipe) {
    Optional<Isprs> isprs = Isprs.at(folder, Networks.paperOf(network), reading.reading());
    Dataset dataset =
        isprs.map(Isprs::training).orElseGet(() -> Dataset.open(folder, reading.reading()));
    Dataset held =
        validation != null
            ? Dataset.open(validation, reading.reading())
            : isprs.flatMap(Isprs::validation).orElse(null);
    return new Training(
        recipe,
        dataset,
        held,
        isprs.isPresent() && classFile == null ? Isprs.CLASSES : classes(),
        output,
        force,
        EngineOptions.requireThreads(threads),
        Duration.ofSeconds(checkpointSeconds));
  }

  private Start start(Network built, Training training) {
    long seed = training.recipe().seed();
    if (from == null) {
      return backbone == null ? Start.random(built, seed) : Backbone.read(backbone, built, seed);
    }
    Model model = FeedFlags.find(from);
    return Start.of(model, Segmenter.classesOf(model), built, training.classes(), seed);
  }

  private @Nullable Teacher teacher(Training training) {
    if (teacher == null) {
      return null;
    }
    Model model = FeedFlags.find(teacher);
    return Teacher.of(
        model, Segmenter.classesOf(model), training.classes(), training.recipe().cropPx());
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
    public void warn(String warning) {
      console.warn(warning);
    }

    @Override
    public void started(int step, Learner learner) {
      firstStep = step;
      Recipe recipe = training.recipe();
      console.note(
          Console.format(
                  "Training %s on %d images in %s on %s: %d steps of %d crops of %d px, with %s",
                  recipe.network(),
                  training.dataset().images().size(),
                  learner.arithmetic(),
                  learner.device(),
                  recipe.steps(),
                  recipe.batch(),
                  recipe.cropPx(),
                  recipe.method().optimizer())
              + (step == 0
                  ? ""
                  : "; resuming at step " + step + " from " + training.checkpointFile()));
      if (learner.device().equals("cpu") && recipe.steps() == Recipe.ofPaper(network).steps()) {
        console.note("The paper's schedule takes days on a CPU; see --recipe quick and --from.");
      }
    }

    @Override
    public void stepped(int step, double loss) {
      recentLoss =
          Double.isNaN(recentLoss)
              ? loss
              : LOSS_SMOOTHING * recentLoss + (1 - LOSS_SMOOTHING) * loss;
      bar.remark(Console.format("(loss %.3f)", recentLoss));
      bar.update(step, training.recipe().steps());
    }
  }
}
