package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.catalog.ModelCatalog;
import dev.nadir.model.DownloadedModels;
import dev.nadir.nets.Dinov2;
import dev.nadir.nets.Networks;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.system.UserFolders;
import dev.nadir.train.Checkpoint;
import dev.nadir.train.Learner;
import dev.nadir.train.ModelDescription;
import dev.nadir.train.Teacher;
import dev.nadir.train.Trainer;
import dev.nadir.train.TrainingBands;
import dev.nadir.train.TrainingJob;
import dev.nadir.train.TrainingResult;
import dev.nadir.train.data.DataSelection;
import dev.nadir.train.data.TrainingData;
import dev.nadir.train.recipe.Recipe;
import dev.nadir.train.recipe.RecipeDescription;
import dev.nadir.train.recipe.RecipeOptions;
import dev.nadir.train.weights.WeightSource;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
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

/**
 * {@code nadir train}: checks the flags, and then runs a {@link Trainer} in the {@link
 * TrainingJvm}.
 */
@Command(
    name = "train",
    description = {
      "Train a network on labelled images.",
      "To resume a run that was stopped, repeat its command."
    })
final class TrainCommand implements Callable<Integer> {
  /** What {@code --json} prints. */
  record Document(
      String output,
      int steps,
      int resumedAtStep,
      double seconds,
      int keptStep,
      @Nullable Double temperature,
      String curves,
      RecipeDescription recipe) {}

  @Parameters(index = "0", paramLabel = "NET", description = "A network that 'nadir models' lists.")
  private String network;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "DIR",
      description = "Folders with images/ and labels/, or ISPRS Potsdam or Vaihingen.")
  private List<Path> folders;

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "FILE",
      description = "The ONNX file. FILE.checkpoint holds the run until it ends.")
  private Path output;

  @Option(
      names = "--from",
      order = 10,
      paramLabel = "NAME|FILE",
      description = "Start from this Nadir model. Its classes may be others.")
  private @Nullable String from;

  @Option(
      names = "--backbone",
      order = 11,
      paramLabel = "PATH",
      description =
          "Start the backbone from a torchvision ResNet, as .onnx or .safetensors. For dinov2, a"
              + " copy of its backbone's folder; default: what 'models --get' kept.")
  private @Nullable Path backbone;

  @Option(
      names = "--teacher",
      order = 12,
      paramLabel = "NAME|FILE",
      description =
          "Also imitate this Nadir model, which may be a larger network. It must know the classes.")
  private @Nullable String teacher;

  @Option(
      names = "--teacher-cache",
      order = 13,
      paramLabel = "DIR",
      description = "Where the teacher's maps are kept for later runs. Default: in NADIR_CACHE.")
  private Path teacherCache = UserFolders.cache().resolve("teachers");

  @Option(
      names = "--teacher-megapixels",
      order = 13,
      paramLabel = "N",
      description = "Show the teacher larger images reduced to this, to save time. Default: whole.")
  private double teacherMegapixels = Double.POSITIVE_INFINITY;

  @Option(
      names = "--resolution",
      order = 14,
      paramLabel = "CM",
      split = ",",
      description =
          "The pixel size that the model works best at, which finer imagery is brought down to;"
              + " and, after a comma, the coarsest that it knows. Default: none.")
  private List<Double> resolutionCm = new ArrayList<>();

  @Option(
      names = "--head",
      order = 15,
      paramLabel = "FILE",
      description = "For dinov2: also write the head alone, as safetensors.")
  private @Nullable Path head;

  @Option(
      names = "--raw-samples",
      order = 43,
      description =
          "Learn from the samples as they are stored, each band on its own scale, and not stretched"
              + " to bytes.")
  private boolean rawSamples;

  @Mixin private TrainingDataFlags dataFlags;
  @Mixin private RecipeFlags recipeFlags;
  @Mixin private ReadingFlags readingFlags;

  @Option(
      names = "--checkpoint-every",
      paramLabel = "S",
      description = "Seconds between checkpoints. Default: 30.")
  private int checkpointSeconds = 30;

  @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core.")
  private int threads = SegmentOptions.defaultThreads();

  @Option(names = "--force", order = 91, description = "Replace an existing file.")
  private boolean force;

  @Mixin private Console console;
  @Spec private CommandSpec command;

  @Override
  public Integer call() {
    TrainingJvm.requireLibtorch();
    DataSelection selection = dataFlags.selection(folders);
    checkFlags(selection);
    TrainingJob job = job(selection);
    job.checkOutputs();
    if (!TrainingJvm.isCurrent()) {
      return TrainingJvm.run(command.root().commandLine().getParseResult().originalArgs());
    }

    long startNs = System.nanoTime();
    Learner.Factory learners = TrainingJvm.learners();
    WeightSource source = new WeightSource(from == null ? null : ModelCatalog.find(from), backbone);
    TrainingResult result;
    try (TrainingProgress progress = new TrainingProgress(console, job)) {
      result = Trainer.run(job, source, loadTeacher(job), learners, progress);
    }
    report(job, result, (System.nanoTime() - startNs) / 1e9);
    return 0;
  }

  /** Refuses flags that do not go together. */
  private void checkFlags(DataSelection selection) {
    if (from != null && backbone != null) {
      throw new BadInputException("--from brings its own backbone; leave out it or --backbone");
    }
    boolean isSteadying = recipeFlags.options().preset() == RecipeOptions.Preset.STEADY;
    if (isSteadying) {
      console.forbid("--recipe steady", "--teacher");
    }
    if (!selection.unlabelledFolders().isEmpty() && teacher == null && !isSteadying) {
      throw new BadInputException(
          "--unlabelled images need a --teacher to label them, such as dinov2-base");
    }
    Optional<Dinov2> dinov2 = Dinov2.named(network);
    console.forbid(network, dinov2.isPresent() ? "--teacher" : "--head");
    if (dinov2.isPresent() && from == null && backbone == null) {
      DownloadedModels.require(dinov2.get().name());
    }
  }

  private TrainingJob job(DataSelection selection) {
    boolean fineTuning = from != null;
    boolean severalFolders = selection.folderCount() > 1;
    Recipe recipe =
        recipeFlags
            .options()
            .toRecipe(
                network, fineTuning, severalFolders, () -> Checkpoint.existsWithAdamW(output));
    SegmentOptions given = readingFlags.applyTo(SegmentOptions.builder()).build();
    // Where only RGB will do, a single band is shown as grey.
    boolean needsRgb =
        teacher != null || Dinov2.named(network).isPresent() || Checkpoint.existsWithRgb(output);
    ReadOptions readOptions =
        needsRgb && !rawSamples
            ? given.readOptions()
            : TrainingBands.readOptions(
                given, rawSamples, from == null ? null : ModelCatalog.find(from));
    TrainingData listed = selection.open(Networks.paperOf(network), readOptions);
    TrainingData data =
        Checkpoint.existsWithoutSharedStretch(output) ? listed : listed.withOneStretch();
    ModelDescription description =
        new ModelDescription(
            selection.labelTableForModel(data.classes()), TrainingBands.of(data), resolutionCm);
    return new TrainingJob(
        recipe,
        data,
        description,
        output,
        head,
        force,
        SegmentOptions.requireThreads(threads),
        Duration.ofSeconds(checkpointSeconds));
  }

  private @Nullable Teacher loadTeacher(TrainingJob job) {
    if (teacher == null) {
      return null;
    }
    return Teacher.fromModel(
        ModelCatalog.find(teacher), job.data().classes(), teacherMegapixels, teacherCache);
  }

  private void report(TrainingJob job, TrainingResult result, double seconds) {
    Recipe recipe = job.recipe();
    Document document =
        new Document(
            output.toString(),
            recipe.steps(),
            result.firstStep(),
            seconds,
            result.kept().step(),
            result.temperature(),
            job.curvesFile("csv").toString(),
            RecipeDescription.of(recipe));
    String written =
        Console.format(
            "Wrote %s: %s after %d steps, of which %d took %.0f s now",
            output, recipe.network(), recipe.steps(), recipe.steps() - result.firstStep(), seconds);
    String kept =
        Console.format(
            "Kept the weights of step %d, with mIoU %.3f on %s; see %s",
            result.kept().step(),
            result.kept().miou(),
            job.data().validationDescription(),
            job.curvesFile("svg"));
    String calibration =
        result.temperature() == null
            ? "Its confidence is not calibrated; --hold-out or --val does that"
            : Console.format(
                "Calibrated its confidence on those crops: scores are divided by %.2f",
                result.temperature());
    console.result(document, List.of(written, kept, calibration));
  }
}
