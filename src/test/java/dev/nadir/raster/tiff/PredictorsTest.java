package dev.nadir.raster.tiff;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PredictorsTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5})
  void bytesAreSummedAsAPlainLoopSumsThemAtAnyWidthAndNoOthersChange(int bands) {
    Random random = new Random(bands);
    for (int width = 1; width <= 40; width++) {
      int start = random.nextInt(9);
      int length = width * bands;
      byte[] row = new byte[start + length + random.nextInt(9)];
      random.nextBytes(row);
      byte[] expected = row.clone();
      for (int offset = start + bands; offset < start + length; offset++) {
        expected[offset] += expected[offset - bands];
      }

      Predictors.undoHorizontal(row, start, length, bands, /* sampleBytes= */ 1);

      assertThat(row).as("%d pixels", width).isEqualTo(expected);
    }
  }
}
