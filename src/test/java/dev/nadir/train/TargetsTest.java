package dev.nadir.train;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.eval.Dataset;
import dev.nadir.files.OutputFile;
import dev.nadir.model.ClassList;
import dev.nadir.raster.Reading;
import dev.nadir.testing.Images;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TargetsTest {
  @Test
  void theEdgePyramidMarksABorderAtThreeScales() {
    byte[] ids = new byte[16 * 16];
    IntStream.range(0, ids.length).forEach(i -> ids[i] = (byte) (i % 16 < 8 ? 0 : 1));
    // Columns 7 and 8 respond. Strides 2 and 4 sample column 8, and draw it 2 and 4 wide.
    assertThat(Arrays.copyOfRange(EdgePyramid.of(ids, 16), 80, 96))
        .containsExactly(0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 0);
  }

  @Test
  void theRimOfAnUnlabelledAreaIsNoEdge() {
    byte[] ids = new byte[16 * 16];
    Arrays.fill(ids, 40, 100, (byte) 255);
    assertThat(EdgePyramid.of(ids, 16)).containsOnly(0);
  }

  @Test
  void cellSharesCountEachValueAndLeaveOutTheUnlabelled() {
    ByteBuffer twoCrops = ByteBuffer.wrap(new byte[] {0, 1, 1, -1, 1, 1, 1, 1});
    assertThat(CellShares.of(twoCrops, 2, 2, 2)).containsExactly(0.25f, 0.5f, 0, 1);
  }

  @Test
  void aCropsLabelsStayOnItsPixels(@TempDir Path folder) {
    IntBinaryOperator id = (x, y) -> (x / 40 + y / 30) % 2;
    Images.write(
        folder.resolve("images/a.png"), 150, 100, (x, y) -> id.applyAsInt(x, y) * 0xffffff);
    Images.writeValues(folder.resolve("labels/a.png"), 150, 100, id);
    Batch batch = Batch.allocate(16, 64);
    try (OutputFile scratch = OutputFile.reserve(folder.resolve("scratch"), false);
        TrainingSet data =
            new TrainingSet(Dataset.open(folder, Reading.COLORS), ClassList.numbered(3), scratch)) {
      new Augmenter(data, 1, 0.5).fill(batch, 0);
      assertThat(data.warnings())
          .singleElement()
          .asString()
          .contains("class 2", "cannot be learned");
    }
    long matching =
        IntStream.range(0, batch.ids().capacity())
            .filter(i -> (batch.rgb().get(3 * i + 1) & 0xff) / 128 == batch.ids().get(i))
            .count();
    assertThat((double) matching / batch.ids().capacity()).isGreaterThan(0.99);
  }

  @Test
  void medianFrequencyWeightsAreTheMedianOverEachShare() {
    assertThat(ClassWeights.MEDIAN.of(new long[] {10, 0, 40, 80})).containsExactly(4, 0, 1, 0.5f);
  }
}
