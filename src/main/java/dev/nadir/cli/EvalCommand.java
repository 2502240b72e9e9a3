package dev.nadir.cli;

import dev.nadir.eval.Evaluation;
import dev.nadir.eval.EvaluationFiles;
import dev.nadir.eval.EvaluationRequest;
import dev.nadir.eval.EvaluationResult;
import dev.nadir.eval.IsprsBenchmark;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code nadir eval}: runs an {@link Evaluation}, and prints its protocol and scores. */
@Command(name = "eval", description = "Score a model, or masks made earlier, against labels.")
final class EvalCommand implements Runnable {
  @Parameters(
      paramLabel = "DIR",
      description = "A folder with images/ and labels/, or ISPRS Potsdam or Vaihingen.")
  private Path folder;

  @Option(
      names = "--predictions",
      order = 1,
      paramLabel = "DIR",
      description = "Score these masks, and run no model.")
  private @Nullable Path predictions;

  @Option(
      names = "--classes",
      order = 2,
      paramLabel = "FILE",
      description =
          "The classes and their label colours. Default: DIR/classes.csv, or the model's.")
  private @Nullable Path classFile;

  @Option(
      names = "--background",
      order = 2,
      paramLabel = "CLASS",
      description = "The class of every pixel that has no label. Default: those are left out.")
  private @Nullable String background;

  @Option(
      names = {"-o", "--output"},
      order = 3,
      paramLabel = "DIR",
      description =
          "Write the scores, the confusion matrix and a picture of each image's errors here.")
  private @Nullable Path output;

  @Option(
      names = "--as-paper",
      order = 4,
      description = "Run the network as its paper does at test time.")
  private boolean asPaper;

  @Option(
      names = "--paper",
      order = 5,
      paramLabel = "NET",
      description = "Follow this network's paper. Default: the model's, or DSANet's.")
  private @Nullable String paperNetwork;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private SegmentFlags segmentFlags;
  @Mixin private Console console;

  @Override
  public void run() {
    EvaluationRequest request =
        new EvaluationRequest(
            folder,
            segmentFlags.model(console),
            segmentFlags.options(console),
            predictions,
            classFile,
            background,
            paperNetwork,
            asPaper);
    EvaluationFiles files = output == null ? null : new EvaluationFiles(output, force);
    EvaluationResult result;
    try (ProgressBar bar = console.progress("images")) {
      result = Evaluation.run(request, files, bar);
    }

    result.notes().forEach(console::note);
    List<String> protocol = protocolLines(result);
    EvaluationResult.Document document = result.toDocument(protocol, Console::wording);
    List<String> lines = new ArrayList<>(protocol);
    lines.addAll(ScoreTable.lines(result.scores()));
    if (result.publishedScore() != null) {
      lines.add("The paper's own figure, not measured here: " + result.publishedScore() + " %");
    }
    if (files != null) {
      files.writeScores(document, result.confusion());
      lines.add("Wrote scores.json, confusion.csv and errors/ in " + output);
    }
    console.result(document, lines);
  }

  /** What was scored and by which rules, so that a reader can tell which scores are comparable. */
  private List<String> protocolLines(EvaluationResult result) {
    List<String> lines = new ArrayList<>();
    EvaluationResult.ModelRun modelRun = result.modelRun();
    if (modelRun == null) {
      lines.add("Masks in " + predictions);
    } else {
      lines.addAll(Summary.engineLines(modelRun.model(), modelRun.segmentation()));
      lines.add(methodLine(modelRun));
    }
    IsprsBenchmark benchmark = result.benchmark();
    if (benchmark != null) {
      lines.add(benchmark.describe());
    }
    boolean eroded = benchmark != null && benchmark.usesErodedLabels();
    boolean withoutClutter = benchmark != null && !benchmark.classesLeftOutOfMeans().isEmpty();
    lines.add(
        Console.format(
            "%d images, %d labelled pixels; labels %s; means over every class that occurs%s",
            result.imageCount(),
            result.scores().pixels(),
            eroded ? "with eroded boundaries" : "as given, not eroded",
            withoutClutter ? " but clutter" : ""));
    return lines;
  }

  private String methodLine(EvaluationResult.ModelRun modelRun) {
    if (asPaper) {
      return "As in the paper: " + modelRun.method();
    }
    return modelRun.tta() ? "Test-time augmentation: four flips" : "No test-time augmentation";
  }
}
