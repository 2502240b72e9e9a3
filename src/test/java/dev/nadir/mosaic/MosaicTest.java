package dev.nadir.mosaic;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MosaicTest {
  @TempDir Path folder;
  private Path whole;
  private Path tiles;

  @BeforeEach
  void writeImage() throws IOException {
    whole =
        GdalTools.translate(
            Images.write(folder.resolve("whole.png"), 700, 500, Images.patches(3, 23)),
            folder.resolve("whole.tif"),
            "-a_srs EPSG:32633 -a_ullr 500000 5000500 500700 5000000");
    tiles = Files.createDirectory(folder.resolve("tiles"));
  }

  private Outcome segment(Path input, String output, Object... options) {
    Path model = TestModel.anySize().blur(9, 1, 4).save(folder.resolve("m.onnx"));
    return Cli.run(
        "segment",
        input,
        "--model",
        model,
        "--tile",
        256,
        "-o",
        folder.resolve(output),
        List.of(options));
  }

  @Test
  void tilesThatTouchOrOverlapGiveTheWholeImagesMask() {
    GdalTools.translate(whole, tiles.resolve("a.tif"), "-srcwin 0 0 333 500");
    GdalTools.translate(whole, tiles.resolve("b.png"), "-srcwin 333 0 367 260");
    Path corner =
        GdalTools.translate(
            whole,
            folder.resolve("corner.tif"),
            "-srcwin 300 250 400 250 -b 1 -b 2 -b 3 -b 1 -scale_1 0 255 0 255 -scale_2 0 255 0 255"
                + " -scale_3 0 255 0 255 -scale_4 0 255 255 255 -colorinterp_4 alpha");
    // This one lies on top, with an empty border over the others.
    GdalTools.translate(corner, tiles.resolve("c.tif"), "-srcwin -50 -50 450 300");
    segment(whole, "expected.tif").succeeded();
    segment(tiles, "mask.tif", "--mosaic").succeeded();
    assertThat(GdalTools.raw(folder.resolve("mask.tif"), ""))
        .isEqualTo(GdalTools.raw(folder.resolve("expected.tif"), ""));
    assertThat(GdalTools.info(folder.resolve("mask.tif")).json("geoTransform"))
        .isEqualTo(GdalTools.info(whole).json("geoTransform"));
  }

  @Test
  void aCoarserTileIsEnlargedAndAGapHasNoData() {
    GdalTools.translate(whole, tiles.resolve("a.tif"), "-srcwin 0 0 100 100");
    GdalTools.translate(whole, tiles.resolve("b.tif"), "-srcwin 600 400 100 100 -outsize 50 50");
    segment(tiles, "mask.png", "--mosaic").succeeded();
    byte[] mask = Images.values(folder.resolve("mask.png"));
    assertThat(mask).hasSize(700 * 500);
    assertThat(IntStream.range(0, mask.length).filter(pixel -> mask[pixel] != (byte) 255).count())
        .isEqualTo(2 * 100 * 100);
  }

  @Test
  void mistakesAreNamed() {
    GdalTools.translate(whole, tiles.resolve("a.tif"), "-srcwin 0 0 100 100");
    assertThat(segment(tiles, "one.tif").succeeded().err()).contains("--mosaic");
    segment(tiles, "tiles/mask.tif", "--mosaic").refused("folder of the tiles");
    GdalTools.translate(whole, tiles.resolve("b.tif"), "-a_srs EPSG:32634");
    segment(tiles, "mask.tif", "--mosaic").refused("b.tif", "another coordinate system");
  }
}
