package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.LandClass;
import dev.nadir.eval.ClassScore;
import dev.nadir.eval.Confusion;
import dev.nadir.eval.Dataset;
import dev.nadir.eval.Evaluation;
import dev.nadir.files.Json;
import dev.nadir.model.ClassFile;
import dev.nadir.model.ClassList;
import dev.nadir.model.Model;
import dev.nadir.tiling.Run;
import dev.nadir.tiling.Segmenter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "eval", description = "Score a model, or masks made earlier, against labels.")
final class EvalCommand implements Runnable {
  @Parameters(paramLabel = "DIR", description = "A folder with images/ and labels/.")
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
      description = "The classes and their label colours. Default: the model's.")
  private @Nullable Path classFile;

  @Mixin private EngineFlags engine;
  @Mixin private TilingFlags tiling;
  @Mixin private ReadingFlags reading;
  @Mixin private Console console;

  @Override
  public void run() {
    Dataset dataset = Dataset.open(folder);
    Map<String, Object> json = new LinkedHashMap<>();
    List<String> lines = new ArrayList<>();
    ClassList classes;
    Evaluation evaluation;
    try (ProgressBar bar = console.progress("images")) {
      if (predictions != null) {
        classes =
            classFile != null
                ? ClassFile.read(classFile)
                : Segmenter.classesOf(engine.model(console));
        evaluation = new Evaluation(dataset, classes);
        evaluation.addPredictions(predictions, bar);
        lines.add("Masks in " + predictions);
      } else {
        Model model = engine.model(console);
        try (Segmenter segmenter =
            Segmenter.open(model, engine.options(console), tiling.options())) {
          classes = classFile != null ? ClassFile.read(classFile) : segmenter.classes();
          if (classes.size() != segmenter.classes().size()
              && segmenter.classes().size() != LandClass.NO_DATA) {
            throw new BadInputException(
                classFile
                    + " lists "
                    + classes.size()
                    + " classes, but "
                    + model.name()
                    + " has "
                    + segmenter.classes().size());
          }
          evaluation = new Evaluation(dataset, classes);
          Run run = evaluation.addModel(segmenter, reading.reading(), bar);
          json.putAll(Summary.engineFields(model, run));
          json.put("tta", tiling.options().tta());
          lines.addAll(Summary.engineLines(model, run));
          lines.add(
              tiling.options().tta()
                  ? "Test-time augmentation: four flips"
                  : "No test-time augmentation");
        }
      }
    }
    addScores(evaluation.result(), classes, dataset.images().size(), json, lines);
    console.result(json, lines);
  }

  private static void addScores(
      Confusion confusion,
      ClassList classes,
      int images,
      Map<String, Object> json,
      List<String> lines) {
    lines.add(
        Console.format(
            "%d images, %d labelled pixels; labels as given, not eroded; means over every class"
                + " that occurs",
            images, confusion.pixels()));
    String name =
        "%-"
            + classes.classes().stream()
                .mapToInt(landClass -> landClass.name().length())
                .reduce(5, Math::max)
            + "s";
    lines.add(
        Console.format(
            name + " %11s %11s %11s %11s %11s",
            "class",
            "precision",
            "recall",
            "specificity",
            "F1",
            "IoU"));
    List<Object> rows = new ArrayList<>();
    List<ClassScore> scores = confusion.scores();
    for (LandClass landClass : classes.classes()) {
      ClassScore score = scores.get(landClass.id());
      rows.add(
          Json.object(
              "id",
              landClass.id(),
              "name",
              landClass.name(),
              "pixels",
              score.hits() + score.misses(),
              "precision",
              orNull(score.precision()),
              "recall",
              orNull(score.recall()),
              "specificity",
              orNull(score.specificity()),
              "f1",
              orNull(score.f1()),
              "iou",
              orNull(score.iou())));
      lines.add(
          Console.format(name, landClass.name())
              + DoubleStream.of(
                      score.precision(),
                      score.recall(),
                      score.specificity(),
                      score.f1(),
                      score.iou())
                  .mapToObj(
                      value ->
                          Double.isNaN(value)
                              ? Console.format(" %11s", "-")
                              : Console.format(" %11.4f", value))
                  .collect(Collectors.joining()));
    }
    json.putAll(
        Json.object(
            "images",
            images,
            "pixels",
            confusion.pixels(),
            "oa",
            confusion.accuracy(),
            "mf1",
            confusion.mean(ClassScore::f1),
            "miou",
            confusion.mean(ClassScore::iou),
            "classes",
            rows));
    lines.add(
        Console.format(
            "OA %.4f  mF1 %.4f  mIoU %.4f",
            confusion.accuracy(), confusion.mean(ClassScore::f1), confusion.mean(ClassScore::iou)));
  }

  private static @Nullable Double orNull(double value) {
    return Double.isNaN(value) ? null : value;
  }
}
