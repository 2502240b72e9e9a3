package dev.nadir.eval;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.classes.ClassList;
import dev.nadir.classes.LabelTable;
import dev.nadir.cli.Cli;
import dev.nadir.labels.LabelReader;
import dev.nadir.labels.Labels;
import dev.nadir.raster.Raster;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvaluationTest {
  private static final ClassList CLASSES =
      new ClassList(ClassList.numbered(3).classes(), List.of(0xff0000, 0x00ff00, 0x0000ff));

  @TempDir Path folder;

  @Test
  void labelsMayBeColoursOrIdsAsRgbGreyOrPalette() {
    Path rgb =
        Images.write(
            folder.resolve("rgb.png"), 3, 1, (x, y) -> new int[] {0x0000ff, 0xff0000, 0x9b9b9b}[x]);
    Path palette =
        Images.writeValues(
            folder.resolve("palette.png"), 3, 1, (x, y) -> x, 0x0000ff, 0xff0000, 0x9b9b9b);
    Path grey =
        Images.writeValues(folder.resolve("grey.png"), 3, 1, (x, y) -> new int[] {2, 0, 9}[x]);
    Path indices =
        Images.writeValues(
            folder.resolve("indices.png"),
            3,
            1,
            (x, y) -> new int[] {2, 0, 3}[x],
            0x123456,
            0x234567,
            0x345678,
            0x456789);
    for (Path file : List.of(rgb, palette, grey, indices)) {
      assertThat(ids(file, file)).as(file.toString()).containsExactly(2, 0, 255);
    }
    Path unlabelled =
        Images.writeValues(folder.resolve("none.png"), 3, 1, (x, y) -> 0, 0x9b9b9b, 0x9b9b9c);
    assertThat(ids(unlabelled, rgb)).containsOnly(255);
  }

  @Test
  void scoresComeFromOneSummedMatrix() throws IOException {
    int[][] truth = {{0, 0, 0, 1}, {1, 1, 255, 0}};
    int[][] predicted = {{0, 0, 1, 1}, {1, 255, 0, 0}};
    for (int n = 0; n < 2; n++) {
      int image = n;
      Images.write(folder.resolve("images/" + n + ".jpg"), 4, 1, (x, y) -> 0);
      Images.writeValues(folder.resolve("labels/" + n + ".png"), 4, 1, (x, y) -> truth[image][x]);
      Images.writeValues(
          folder.resolve("masks/" + n + ".png"), 4, 1, (x, y) -> predicted[image][x]);
    }
    Outcome scored =
        Cli.run(
            "eval",
            folder,
            "--predictions",
            folder.resolve("masks"),
            "--classes",
            Files.writeString(folder.resolve("c.csv"), "name\na\nb\nabsent"),
            "--json");
    assertThat(scored.number("oa")).isCloseTo(5 / 7.0, within(1e-12));
    assertThat(scored.number("miou")).isCloseTo((3 / 4.0 + 2 / 4.0) / 2, within(1e-12));
    assertThat(scored.number("mf1")).isCloseTo((6 / 7.0 + 4 / 6.0) / 2, within(1e-12));
    assertThat(
            Stream.of("precision", "recall", "specificity")
                .map(key -> scored.number("classes", 1, key)))
        .containsExactly(2 / 3.0, 2 / 3.0, 3 / 4.0);
    assertThat(scored.json("classes", 2, "iou")).isNull();
  }

  @Test
  void aLabelOfSeveralClassesCountsForAccuracyAndAgainstOnlyTheOthers() throws IOException {
    // Id 3 allows a or b. Its pixels are predicted as a, b, c and nothing.
    int[] truth = {0, 2, 3, 3, 3, 3};
    int[] predicted = {0, 2, 0, 1, 2, 255};
    for (String name : List.of("north_1", "south_1")) {
      Images.write(folder.resolve("images/" + name + ".jpg"), 6, 1, (x, y) -> 0);
      Images.writeValues(folder.resolve("masks/" + name + ".png"), 6, 1, (x, y) -> predicted[x]);
    }
    Images.writeValues(folder.resolve("labels/north_1.png"), 6, 1, (x, y) -> truth[x]);
    Images.writeValues(folder.resolve("labels/south_1.png"), 6, 1, (x, y) -> x == 0 ? 0 : 255);
    Outcome scored =
        Cli.run(
            "eval",
            folder,
            "--predictions",
            folder.resolve("masks"),
            "--classes",
            Files.writeString(folder.resolve("c.csv"), "name,allows\na\nb\nc\neither,a or b"),
            "-o",
            folder.resolve("report"),
            "--json");
    assertThat(scored.number("oa")).isEqualTo(5 / 7.0);
    assertThat(scored.number("classes", 0, "iou")).isEqualTo(1);
    assertThat(scored.json("classes", 1, "iou")).isNull();
    assertThat(scored.number("classes", 2, "iou")).isEqualTo(0.5);
    assertThat(List.of(scored.number("places", 0, "oa"), scored.number("places", 1, "oa")))
        .containsExactly(4 / 6.0, 1.0);
    assertThat(folder.resolve("report/confusion.csv")).content().contains("a or b,1,1,1,1");
  }

  @Test
  void theBundledModelKeepsItsAccuracyInBothPrecisions() {
    Path val = Needs.shared("datasets/dubai/val");
    double fp32 = Cli.run("eval", val, "--precision", "fp32", "--json").number("miou");
    assertThat(fp32).isGreaterThanOrEqualTo(0.62);
    assertThat(Cli.run("eval", val, "--precision", "int8", "--json").number("miou"))
        .isCloseTo(fp32, within(0.005));
    // Attention runs over every pixel of its input, which here is far larger than a training crop.
    assertThat(Cli.run("eval", val, "--precision", "int8", "--whole", "--json").number("miou"))
        .isCloseTo(fp32, within(0.02));
    assertThat(
            Cli.run("eval", val, "--predictions", val.resolve("labels"), "--json").number("miou"))
        .isEqualTo(1);
  }

  private static byte[] ids(Path file, Path other) {
    try (Raster image = Raster.open(file);
        Labels labels =
            LabelReader.forPredictions(List.of(file, other), LabelTable.of(CLASSES))
                .open(file, image)) {
      return labels.read(image.bounds());
    }
  }
}
