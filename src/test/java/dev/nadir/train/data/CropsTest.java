package dev.nadir.train.data;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.eval.LabelCodes;
import dev.nadir.files.OutputFile;
import dev.nadir.labels.Dataset;
import dev.nadir.message.Progress;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.testing.Images;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CropsTest {
  private static final ClassList CLASSES = ClassList.numbered(3);

  @TempDir Path folder;
  private OutputFile scratch;
  private SceneStore data;

  /** A chequerboard whose white squares are class 1. */
  @BeforeEach
  void writeDataset() {
    IntBinaryOperator id = (x, y) -> (x / 80 + y / 60) % 2;
    Images.write(
        folder.resolve("images/a.png"), 301, 203, (x, y) -> id.applyAsInt(x, y) * 0xffffff);
    Images.writeValues(folder.resolve("labels/a.png"), 301, 203, id);
    scratch = OutputFile.reserve(folder.resolve("scratch"), false);
    data =
        new SceneStore(
            List.of(
                new TrainingFolder.Labelled(
                    Dataset.open(folder, ReadOptions.COLORS), LabelTable.of(CLASSES), 1)),
            new LabelCodes(CLASSES),
            scratch);
  }

  @AfterEach
  void close() {
    data.close();
    scratch.close();
  }

  @Test
  void aCropsLabelsStayOnItsPixels() {
    Batch batch =
        new Augmenter(data, 1, CropSampling.NARROW, ColorVariation.MILD, 0.5)
            .fill(Batch.allocate(16, 64), 0);
    assertThat(data.notes()).singleElement().asString().contains("class 2", "cannot be learned");
    long matching =
        IntStream.range(0, batch.labelCodes().capacity())
            .filter(i -> (batch.samples().get(3 * i + 1) & 0xff) / 128 == batch.labelCodes().get(i))
            .count();
    assertThat((double) matching / batch.labelCodes().capacity()).isGreaterThan(0.99);
  }

  @Test
  void aTeachersMapsStayOnTheirPixelsThroughEveryTurnZoomAndPatch() {
    data.addTeacherMaps(
        picture -> {
          TeacherMaps maps = TeacherMaps.allocate(picture.width(), picture.height(), 3);
          sample(picture, maps.probabilities(), TeacherMaps.PROBABILITY_CELL_PX, 3);
          sample(
              picture, maps.features(), TeacherMaps.FEATURE_CELL_PX, TeacherMaps.FEATURE_CHANNELS);
          return maps;
        },
        Progress.NONE);
    Batch batch =
        new Augmenter(data, 1, new CropSampling(2.2, 2.2, 0.5), ColorVariation.STRONG, 0.5)
            .fill(Batch.allocate(64, 128).withTeacherMaps(3), 0);
    assertThat(agreement(batch, batch.teacherMaps().probabilities(), 4, 3)).isGreaterThan(0.96);
    assertThat(agreement(batch, batch.teacherMaps().features(), 16, 32)).isGreaterThan(0.87);
  }

  /** Puts the picture's value at each cell's centre into the cell's last channel. */
  private static void sample(PixelBuffer picture, ByteBuffer map, int cellPx, int channels) {
    int columns = TeacherMaps.cells(picture.width(), cellPx);
    int rows = TeacherMaps.cells(picture.height(), cellPx);
    for (int cell = 0; cell < columns * rows; cell++) {
      int x = (int) ((cell % columns + 0.5) * picture.width() / columns);
      int y = (int) ((cell / columns + 0.5) * picture.height() / rows);
      map.put((cell + 1) * channels - 1, picture.samples().get(3 * (y * picture.width() + x)));
    }
  }

  private static double agreement(Batch batch, ByteBuffer map, int cellPx, int channels) {
    int cells = batch.sidePx() / cellPx;
    return IntStream.range(0, map.capacity() / channels)
        .mapToDouble(
            cell -> {
              int x = cell % cells * cellPx + cellPx / 2;
              int y = cell / cells * cellPx + cellPx / 2;
              int value = map.get((cell + 1) * channels - 1) & 0xff;
              return value / 128 == batch.labelCodes().get(y * batch.sidePx() + x) ? 1 : 0;
            })
        .average()
        .orElseThrow();
  }

  @Test
  void balancedCropsFindARareClass() {
    Path rare = folder.resolve("rare");
    Images.write(rare.resolve("images/a.png"), 600, 600, (x, y) -> 0);
    Images.writeValues(
        rare.resolve("labels/a.png"),
        600,
        600,
        (x, y) -> x / 60 == 7 && y / 60 == 2 ? 2 : x < 300 ? 0 : 1);
    try (SceneStore set =
        new SceneStore(
            List.of(
                new TrainingFolder.Labelled(
                    Dataset.open(rare, ReadOptions.COLORS), LabelTable.of(CLASSES), 1)),
            new LabelCodes(CLASSES),
            scratch)) {
      Batch batch =
          new Augmenter(set, 1, new CropSampling(1, 1, 1), ColorVariation.MILD, 0)
              .fill(Batch.allocate(300, 16), 0);
      // It covers a hundredth of the ground, and should be the centre of a third of the crops.
      assertThat(
              IntStream.range(0, 300)
                  .filter(crop -> batch.crop(crop).labelCodes().get(8 * 16 + 8) == 2)
                  .count())
          .isBetween(75L, 125L);
    }
  }

  @Test
  void cachedCropsComeBackWithTheirOwnFeatures() {
    int[] backboneRuns = {0};
    try (CachedCrops kept =
        new CachedCrops(
            new Augmenter(data, 1, new CropSampling(2.2, 2.2, 0.5), ColorVariation.STRONG, 0),
            7,
            Batch.allocate(3, 28).withBackboneFeatures(1, 14),
            batch -> {
              for (int i = 0; i < batch.size(); i++, backboneRuns[0]++) {
                batch.crop(i).backboneFeatures().putInt(0, batch.crop(i).samples().hashCode());
              }
            },
            scratch,
            Progress.NONE)) {
      Batch batch = kept.shuffled(1).fill(Batch.allocate(60, 28).withBackboneFeatures(1, 14), 0);
      assertThat(IntStream.range(0, 60).mapToObj(batch::crop))
          .allMatch(crop -> crop.backboneFeatures().getInt(0) == crop.samples().hashCode())
          .extracting(Batch::samples)
          .satisfies(pictures -> assertThat(pictures.stream().distinct()).hasSize(7));
      assertThat(backboneRuns[0]).isEqualTo(9);
    }
  }

  @Test
  void aPlaceIsDrawnByTheRootOfItsPixelsAndItsFoldersWeight() {
    SceneSampler sampler = new SceneSampler();
    IntStream.range(0, 100)
        .forEach(scene -> sampler.add(new SceneSampler.Place(0, "city", 1), 400));
    sampler.add(new SceneSampler.Place(0, "farm", 1), 400);
    sampler.add(new SceneSampler.Place(1, "farm", 3), 400);
    Random random = new Random(1);
    int[] draws = new int[3];
    IntStream.range(0, 140_000).forEach(i -> draws[Math.max(0, sampler.draw(random) - 99)]++);
    assertThat(draws[0]).isCloseTo(100_000, within(1000));
    assertThat(draws[1]).isCloseTo(10_000, within(500));
    assertThat(draws[2]).isCloseTo(30_000, within(700));
  }
}
