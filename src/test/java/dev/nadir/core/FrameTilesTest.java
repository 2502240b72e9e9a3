package dev.nadir.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.engine.Backend;
import dev.nadir.message.Progress;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pipeline.Sinks;
import dev.nadir.raster.MemoryRaster;
import dev.nadir.raster.Raster;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FrameTilesTest {
  private static final TileSize USUAL = new TileSize(512, 512, 64, 64);

  private static SegmentationInfo segment(SegmentationCore core, int width, int height) {
    try (Raster frame = new MemoryRaster(Path.of("frame"), width, height)) {
      return core.segmentInto(frame, Sinks.ofMask(), Progress.NONE);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "1920, 1080, 448, 576",
    "1080, 1920, 576, 448",
    "1920, 1088, 448, 576",
    "640, 480, 384, 512"
  })
  void aCamerasFrameGetsTheTileThatWastesLeast(int width, int height, int across, int down) {
    assertThat(FrameTiles.shapedFor(width, height, USUAL))
        .contains(new TileSize(across, down, 64, 64));
  }

  @ParameterizedTest
  @CsvSource({"1000, 1000", "2100, 1000", "320, 240", "8000, 6000"})
  void otherImagesKeepTheUsualTile(int width, int height) {
    assertThat(FrameTiles.shapedFor(width, height, USUAL)).isEmpty();
  }

  @Test
  void fullHdTakesTenTilesUnlessTheUserChoseTheTile() {
    SegmentOptions.Builder options = SegmentOptions.builder().backend(Backend.CPU);
    try (SegmentationCore core = SegmentationCore.open(Model.named("dsanet32"), options.build())) {
      assertThat(segment(core, 1920, 1080).tiles()).isEqualTo(10);
      assertThat(segment(core, 600, 600).tile()).isEqualTo(USUAL);
      assertThat(core.engineInfo().tile()).isEqualTo(USUAL);
    }
    try (SegmentationCore core =
        SegmentationCore.open(Model.named("dsanet32"), options.tilePx(512).build())) {
      assertThat(segment(core, 1920, 1080).tiles()).isEqualTo(15);
    }
  }
}
