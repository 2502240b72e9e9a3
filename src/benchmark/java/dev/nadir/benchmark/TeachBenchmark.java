package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.TILING;
import static dev.nadir.benchmark.Commands.WORK_FOLDER;
import static dev.nadir.benchmark.Commands.mosaic;
import static dev.nadir.benchmark.Commands.segment;
import static dev.nadir.benchmark.Commands.words;

import dev.nadir.classes.ClassFile;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import dev.nadir.files.InputFile;
import dev.nadir.model.Model;
import dev.nadir.raster.ImageFolder;
import dev.nadir.raster.Raster;
import dev.nadir.tiling.Lesson;
import dev.nadir.tiling.Segmenter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;

/** Measures how fast {@code teach} is, and how well it learns. */
record TeachBenchmark(Scoreboard board) {
  private static final Path IMAGES = Path.of("../shared/datasets/world/val/images");
  private static final List<String> PAINTER =
      words(Commands.PYTHON, "-B", "src/benchmark/python/stroke_accuracy.py");
  private static final Path TAUGHT = WORK_FOLDER.resolve("taught.onnx");
  private static final List<String> CLASSES = List.of("building", "road", "solar panel");
  private static final int STROKES = 36;

  /** The strokes lie within this many pixels of the mosaics' corner, which is in both. */
  private static final int PAINTED_PX = 3800;

  void speed() throws Exception {
    Path strokes = Files.writeString(WORK_FOLDER.resolve("strokes.geojson"), randomStrokes());
    Map<String, List<String>> commands = new LinkedHashMap<>();
    for (int sidePx : new int[] {PAINTED_PX, 12000}) {
      commands.put(
          "teach, " + sidePx + " px",
          words(
              "./nadir",
              "teach",
              mosaic(sidePx),
              "--labels",
              strokes,
              "-o",
              TAUGHT,
              "--force",
              TILING));
    }
    commands.put("segment, dsanet32", segment(mosaic(12000)));
    commands.put("segment, taught", words(segment(mosaic(12000)), "--model", TAUGHT));
    List<TimedRun> medians = board.compareTimes(commands);
    board.expectAtMost("Seconds to teach", medians.get(0).seconds(), 10);
    board.expectAtMost(
        "Ten times the pixels, against that",
        medians.get(1).seconds() / medians.get(0).seconds(),
        1.1);
    board.expectAtMost(
        "The taught model's time against its source's",
        medians.get(3).seconds() / medians.get(2).seconds(),
        1.1);
    board.expectAtMost("Seconds from one more stroke to a new view", secondsPerStroke(strokes), 1);
  }

  /** Short lines in the mosaics' own coordinates, which have half a metre a pixel. */
  private static String randomStrokes() {
    Random random = new Random(1);
    List<String> features = new ArrayList<>();
    for (int i = 0; i < STROKES; i++) {
      int east = 320_000 + random.nextInt(PAINTED_PX / 2 - 20);
      int north = 2_790_000 - random.nextInt(PAINTED_PX / 2 - 20);
      features.add(
          "{\"properties\":{\"class\":\"%s\"},\"geometry\":{\"type\":\"LineString\",\"coordinates\":[[%d,%d],[%d,%d]]}}"
              .formatted(CLASSES.get(i % CLASSES.size()), east, north, east + 15, north - 15));
    }
    return "{\"features\":[" + String.join(",", features) + "]}";
  }

  private double secondsPerStroke(Path strokes) throws Exception {
    DoubleStream.Builder seconds = DoubleStream.builder();
    try (Segmenter segmenter = open(Model.named("dsanet32"));
        Lesson lesson = segmenter.teach();
        Raster image = Raster.open(mosaic(PAINTED_PX))) {
      lesson.addStrokes(image, strokes);
      lesson.preview(image, 0, 0, 1920, 1080);
      for (int stroke = 0; stroke < 3 * board.rounds(); stroke++) {
        long startNs = System.nanoTime();
        lesson.paint(image, CLASSES.get(0), 100 + 50 * stroke, 300, 140 + 50 * stroke, 330);
        lesson.preview(image, 0, 0, 1920, 1080);
        seconds.add((System.nanoTime() - startNs) / 1e9);
      }
    }
    return Scoreboard.printMedian("A stroke and a view of 1920 x 1080", "s", seconds.build());
  }

  /** Teaches each validation image its own classes, and scores the pixels that were not painted. */
  void accuracy(String modelName, int strokesPerClass) throws Exception {
    Path folder = WORK_FOLDER.resolve("strokes-" + strokesPerClass);
    TimedRun.execute(words(PAINTER, "paint", folder, strokesPerClass));
    int inInt8 = 0;
    try (Segmenter source = open(Model.named(modelName))) {
      for (Path file : ImageFolder.list(IMAGES)) {
        if (Files.exists(folder.resolve(InputFile.stem(file) + ".csv"))) {
          inInt8 += teachAndMap(source, file, folder) == Precision.INT8 ? 1 : 0;
        }
      }
    }
    double iou =
        Double.parseDouble(TimedRun.execute(words(PAINTER, "score", folder)).output().strip());
    System.out.printf(
        Locale.ROOT,
        "%s, %d strokes a class: mean IoU %.3f; %d models ran in INT8%n",
        modelName,
        strokesPerClass,
        iou,
        inInt8);
    if (strokesPerClass == 8) {
      board.expectAtLeast("Mean IoU", iou, 0.8);
    }
  }

  private static Precision teachAndMap(Segmenter source, Path file, Path folder) {
    String name = InputFile.stem(file);
    try (Raster image = Raster.open(file);
        Lesson lesson = source.teach(ClassFile.read(folder.resolve(name + ".csv")).names())) {
      lesson.addStrokes(image, folder.resolve(name + ".png"));
      lesson.save(TAUGHT);
      try (Segmenter taught = open(Model.load(TAUGHT))) {
        return taught.segment(image, folder.resolve(name + ".mask.png")).precision();
      }
    }
  }

  private static Segmenter open(Model model) {
    return Segmenter.builder(model).backend(Backend.CPU).threads(2).overwrite(true).open();
  }
}
