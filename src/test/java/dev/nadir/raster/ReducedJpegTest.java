package dev.nadir.raster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A JPEG that is decoded at a reduced size must show what its full size shows. */
class ReducedJpegTest {
  private static final int WIDTH = 1203;
  private static final int HEIGHT = 901;

  @TempDir static Path folder;
  private static Path photo;

  @BeforeAll
  static void drawSmoothWaves() {
    photo =
        Images.write(
            folder.resolve("photo.jpg"),
            WIDTH,
            HEIGHT,
            (x, y) -> wave(x) << 16 | wave(y) << 8 | wave(x + 2 * y));
  }

  private static int wave(int position) {
    return (int) (128 + 100 * Math.sin(position / 150.0));
  }

  /** Compares sampled pixels of a reduced copy with the middle of their boxes in the image. */
  private static void assertReducedBy(int factor, Raster image) {
    Raster reduced = image.smallestOverview(image.width() / factor, image.height() / factor);
    assertThat(reduced.width()).isBetween(image.width() / factor, image.width() / factor + 1);
    assertThat(reduced.height()).isBetween(image.height() / factor, image.height() / factor + 1);
    PixelBuffer small = PixelBuffer.allocate(reduced.width(), reduced.height());
    PixelBuffer full = PixelBuffer.allocate(image.width(), image.height());
    reduced.read(reduced.bounds(), small, 0, 0);
    image.read(image.bounds(), full, 0, 0);
    int largestDifference =
        IntStream.range(0, small.samples().capacity())
            .map(
                i -> {
                  int x = Math.min(full.width() - 1, i / 3 % small.width() * factor + factor / 2);
                  int y = Math.min(full.height() - 1, i / 3 / small.width() * factor + factor / 2);
                  int expected = full.samples().get(3 * (y * full.width() + x) + i % 3) & 0xff;
                  return Math.abs((small.samples().get(i) & 0xff) - expected);
                })
            .max()
            .orElseThrow();
    assertThat(largestDifference).isLessThan(25);
  }

  @ParameterizedTest
  @CsvSource({"1, 2, 1203", "3, 4, 1203", "6, 8, 901", "8, 4, 901"})
  void aPhotoIsReducedAndTurnedUpright(int orientation, int factor, int uprightWidth) {
    Path turned = folder.resolve("turned" + orientation + ".jpg");
    Outcome.of(Needs.program("exiftool"), "-n", "-Orientation=" + orientation, "-o", turned, photo)
        .succeeded();
    try (Raster image = Raster.open(turned)) {
      assertThat(image.width()).isEqualTo(uprightWidth);
      assertReducedBy(factor, image);
    }
  }

  @ParameterizedTest
  @CsvSource({"TILED=YES, YCBCR, 8", "TILED=YES, RGB, 2", "TILED=NO, YCBCR, 4"})
  void aTiffOfJpegChunksIsReduced(String layout, String colors, int factor) {
    try (Raster image =
        Raster.open(jpegTiff(layout + colors, "-co", layout, "-co", "PHOTOMETRIC=" + colors))) {
      assertReducedBy(factor, image);
    }
  }

  @Test
  void noDataInThePixelsNeedsTheFullSize() {
    try (Raster image = Raster.open(jpegTiff("no-data", "-a_nodata", "0"))) {
      assertThat(image.smallestOverview(100, 100)).isSameAs(image);
    }
  }

  private static Path jpegTiff(String name, String... options) {
    Path tiff = folder.resolve(name + ".tif");
    Outcome.of(
            Needs.program("gdal_translate"), "-co", "COMPRESS=JPEG", List.of(options), photo, tiff)
        .succeeded();
    return tiff;
  }
}
