package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.classes.ClassFile;
import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.files.OutputFile;
import dev.nadir.labels.Dataset;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import dev.nadir.teach.Judgement;
import dev.nadir.teach.LessonFiles;
import dev.nadir.teach.Teaching;
import dev.nadir.teach.strokes.StrokeFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "teach",
    description = {
      "Correct a model, or give it new classes, from a few strokes.",
      "It takes seconds, and needs neither a GPU nor a download."
    })
final class TeachCommand implements Runnable {
  private static final int MAX_IMAGES = 500;

  @Parameters(
      paramLabel = "IMAGE|DIR",
      description = "An image, or a folder with images/ and labels/.")
  private Path input;

  @Option(
      names = {"-o", "--output"},
      required = true,
      order = 1,
      paramLabel = "FILE",
      description = "The ONNX file. Its INT8 form, and the places to paint next, go beside it.")
  private Path output;

  @Option(
      names = "--labels",
      order = 2,
      paramLabel = "FILE",
      description =
          "The image's strokes: a GeoPackage, GeoJSON, Shapefile or KML, or a label image with 255"
              + " where nothing is painted.")
  private @Nullable Path labels;

  @Option(
      names = "--classes",
      order = 3,
      paramLabel = "FILE",
      description =
          "Start anew, with the classes of this CSV table. Default: DIR/classes.csv, or else the"
              + " model's own and any new ones.")
  private @Nullable Path classFile;

  @Option(
      names = "--class-field",
      order = 4,
      paramLabel = "NAME",
      description = "The field that holds a stroke's class. Default: class.")
  private @Nullable String classField;

  @Option(names = "--force", order = 91, description = "Replace existing files.")
  private boolean force;

  @Mixin private SegmentFlags mapping;
  @Mixin private Console console;

  @Override
  public void run() {
    long startNs = System.nanoTime();
    console.warnOfIgnored(
        "in teach, which runs tiles on the CPU",
        "--backend",
        "--precision",
        "--device",
        "--dla",
        "--whole",
        "--tta");
    Model model = mapping.model(console);
    SegmentOptions options = mapping.options(console);
    Dataset dataset = listImages(options.readOptionsFor(model));
    LessonFiles files = new LessonFiles(output, force);
    dataset
        .labels()
        .forEach(
            strokes -> OutputFile.requireDistinct(files.nextPlaces(), strokes, "file of strokes"));
    Optional<LabelTable> folderTable =
        Files.isDirectory(input) ? Dataset.readLabelTable(input) : Optional.empty();
    Optional<LabelTable> givenTable = Optional.ofNullable(classFile).map(ClassFile::readLabels);
    ClassList classList =
        givenTable
            .or(() -> folderTable)
            .map(table -> LabelTable.classesOfAll(List.of(table)))
            .orElse(null);
    try (Teaching teaching = new Teaching(model, options, classList)) {
      LabelTable table =
          folderTable.or(() -> givenTable).orElseGet(() -> LabelTable.of(teaching.classes()));
      StrokeFiles strokes = new StrokeFiles(dataset.labels(), table, classField);
      try (ProgressBar bar = console.progress("images")) {
        addStrokes(teaching, dataset, strokes, bar);
      }
      strokes.notes().forEach(console::note);
      Judgement judgement = teaching.judge();
      OptionalDouble int8Agreement = teaching.save(files);
      TeachSummary summary =
          new TeachSummary(
              model, files, judgement, int8Agreement, (System.nanoTime() - startNs) / 1e9);
      console.result(summary.json(), summary.lines());
    }
  }

  private Dataset listImages(ReadOptions reading) {
    if (!Files.isDirectory(input)) {
      if (labels == null) {
        throw new BadInputException(
            input,
            Files.exists(input)
                ? "needs strokes; name their file with --labels"
                : "no such file or folder");
      }
      return new Dataset(input, List.of(input), List.of(labels), reading);
    }
    console.forbid("a folder, whose strokes are in labels/", "--labels");
    Dataset dataset = Dataset.open(input, reading);
    if (dataset.images().size() > MAX_IMAGES) {
      throw new BadInputException(
          input,
          "has over " + MAX_IMAGES + " images, which is the limit; 'nadir train' learns from more");
    }
    return dataset.withReadOptions(SharedStretch.over(dataset.images(), reading));
  }

  private static void addStrokes(
      Teaching teaching, Dataset dataset, StrokeFiles strokes, Progress progress) {
    for (int i = 0; i < dataset.images().size(); i++) {
      try (Raster image = Raster.open(dataset.images().get(i), dataset.readOptions())) {
        teaching.add(image, strokes.read(dataset.labels().get(i), image));
        teaching.release(image);
      }
      progress.update(i + 1, dataset.images().size());
    }
  }
}
