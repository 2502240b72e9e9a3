package dev.nadir.stream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.core.SegmentationCore;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Pose;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.telemetry.PoseSource;
import dev.nadir.stream.video.FrameFormat;
import dev.nadir.testing.Images;
import dev.nadir.testing.Masks;
import dev.nadir.testing.TestModel;
import dev.nadir.testing.VideoRuns;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Poses that come from outside the video, as an autopilot's do. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PoseSourceTest {
  @TempDir Path folder;

  private static Pose lookingDownFrom(double latitude) {
    return new Pose(
        new LonLat(8, latitude),
        500,
        100,
        90,
        Pose.attitudeIfKnown(90, -90, 0),
        null,
        List.of(),
        null);
  }

  private List<Map<String, Object>> run(Path input, FrameFormat format, PoseSource poses)
      throws IOException {
    RunOutputs outputs = new RunOutputs(folder.resolve("out"), "tif", null, false, null, 0, 0);
    FrameSource source = outputs.openSource(input.toString(), format, ReadOptions.COLORS);
    LoopOptions options = LoopOptions.DEFAULTS.withPoses(poses).withFovDeg(60.0);
    try (SegmentationCore core =
        SegmentationCore.open(TestModel.anySize().blur(1, 1, 0).model(), Masks.tiles(64, 0))) {
      new RecordingRun(source, outputs, options, note -> {}).run(() -> core, loop -> frame -> {});
    }
    return VideoRuns.logLines(folder.resolve("out"));
  }

  @Test
  void theLoopAsksWithEachFramesTimeAndFallsBackOnTheVideosOwnLog() throws IOException {
    Path video = Files.write(folder.resolve("v.rgb"), new byte[4 * 16 * 8 * 3]);
    Files.writeString(
        folder.resolve("v.srt"),
        "1\n00:00:00,000 --> 00:00:09,000\n[latitude: 10.5] [longitude: 8.2]\n");
    PoseSource autopilot =
        time -> time.videoTimeS() < 0.1 ? lookingDownFrom(47 + time.videoTimeS()) : Pose.UNKNOWN;

    List<Map<String, Object>> lines = run(video, new FrameFormat("16x8", null), autopilot);

    assertThat(lines)
        .extracting(line -> line.get("latitude"))
        .containsExactly(47.0, 47.04, 47.08, 10.5);
    assertThat(lines)
        .extracting(line -> line.containsKey("footprint"))
        .containsExactly(true, true, true, false);
  }

  @Test
  void aPhotoWithoutTagsIsPlacedAndALaterRunKeepsItsFootprint() throws IOException {
    Path photo = Images.write(folder.resolve("a.png"), 40, 30, Images.patches(1, 9));
    long startNs = System.nanoTime();
    PoseSource autopilot =
        time -> time.arrivalNs() - startNs > 0 ? lookingDownFrom(47) : Pose.UNKNOWN;

    Map<String, Object> line = run(photo, new FrameFormat(null, null), autopilot).get(0);

    line.remove("doubts");
    assertThat(String.join(" ", line.keySet()))
        .isEqualTo(
            "format frame time ageMs photo photoBytes photoModified width height classes confidence"
                + " calibrated latitude longitude altitudeM relativeAltitudeM headingDeg"
                + " cameraHeadingDeg footprint mask");
    try (Raster mask = Raster.open(folder.resolve("out/masks/000000000.tif"))) {
      assertThat(mask.georeference().isGeoreferenced()).isTrue();
    }
    Path footprints = folder.resolve("out/footprints.geojson");
    String written = Files.readString(footprints);
    Files.delete(footprints);
    assertThat(run(photo, new FrameFormat(null, null), PoseSource.NONE).get(1))
        .containsEntry("frame", 1);
    assertThat(Files.readString(footprints))
        .isEqualTo(written)
        .contains("\"share_")
        .doesNotContain("photoBytes", "null");
  }
}
