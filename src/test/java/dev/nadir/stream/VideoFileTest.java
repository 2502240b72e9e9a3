package dev.nadir.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.nadir.cli.Cli;
import dev.nadir.core.SegmentationCore;
import dev.nadir.demo.DemoScene;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.Raster;
import dev.nadir.raster.RgbImage;
import dev.nadir.stream.source.ArrivedFrame;
import dev.nadir.stream.source.FrameSource;
import dev.nadir.stream.source.LatestFrameSlot;
import dev.nadir.stream.source.WarningFilter;
import dev.nadir.stream.video.FrameFormat;
import dev.nadir.stream.video.VideoSources;
import dev.nadir.testing.Images;
import dev.nadir.testing.Masks;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.VideoRuns;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class VideoFileTest {
  @TempDir Path dir;

  private Outcome run(Object source, Object... options) {
    return Cli.run(
        "run",
        source,
        "-o",
        dir.resolve("out"),
        "--json",
        VideoRuns.quickModel(dir),
        List.of(options));
  }

  private Path clip(String name, int frames, String options) {
    return VideoRuns.clip(dir.resolve(name), "160x120", 10, frames, options);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-c:v ffv1 -pix_fmt bgr0",
        "-c:v libx264 -qp 0 -pix_fmt yuv420p",
        "-c:v ffv1 -pix_fmt yuv444p"
      })
  void aLosslessVideoGivesTheMasksOfItsFrames(String codec) throws IOException {
    Path video = dir.resolve("a: flight%d.mkv");
    VideoRuns.ffmpeg(
        "-loop 1 -i",
        Files.write(dir.resolve("scene.png"), DemoScene.png()),
        "-vf format=rgb24,crop=352:266:500+40*n:20*n -frames:v 3 " + codec,
        video);
    VideoRuns.ffmpeg("-i", video, dir.resolve("%d.png"));
    Outcome outcome = Cli.run("run", video, "-o", dir, "--masks", "--format", "png", "--json");
    assertThat(
            List.of(
                outcome.json("framesIn"),
                outcome.json("framesSegmented"),
                outcome.json("framesDropped")))
        .containsExactly(3, 3, 0);
    List<String> masks = Cli.names(dir.resolve("masks"));
    assertThat(masks).hasSize(3);
    try (SegmentationCore core =
        SegmentationCore.open(Model.named("dsanet32"), SegmentOptions.DEFAULTS)) {
      for (int i = 0; i < 3; i++) {
        byte[] mask = Images.values(dir.resolve("masks").resolve(masks.get(i)));
        assertThat(Images.agreement(mask, Masks.of(core, dir.resolve(i + 1 + ".png"))))
            .isGreaterThanOrEqualTo(0.999);
        double share =
            IntStream.range(0, mask.length).filter(at -> mask[at] == 1).count()
                / (double) mask.length;
        assertThat(
                (Double)
                    ((Map<?, ?>) ((List<?>) VideoRuns.logLines(dir).get(i).get("classes")).get(1))
                        .get("share"))
            .isCloseTo(share, within(1e-6));
      }
    }
  }

  private static int[] firstFrame(Path video) {
    LatestFrameSlot slot = new LatestFrameSlot(false, 0, 1);
    FrameSource source = VideoSources.open(video.toString(), new FrameFormat(null, null));
    CompletableFuture<Void> reading =
        CompletableFuture.runAsync(
            () -> source.read(slot, new WarningFilter(line -> {})),
            work -> new Thread(work).start());
    try (ArrivedFrame frame = slot.take().orElseThrow().frame();
        Raster image = frame.decode().image()) {
      reading.join();
      PixelBuffer pixels = PixelBuffer.allocate(image.width(), image.height());
      image.read(image.bounds(), pixels, 0, 0);
      return IntStream.range(0, pixels.samples().capacity())
          .map(i -> pixels.samples().get(i) & 0xff)
          .toArray();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "bt709,tv,yuv420p",
    "bt709,pc,yuv420p",
    "smpte170m,tv,yuv422p",
    "smpte170m,pc,yuv444p",
    "bt709,tv,yuv420p10le"
  })
  void coloursComeBackThroughTheStreamsMatrixAndRange(String matrix, String range, String format) {
    Path video = dir.resolve("v.mkv");
    VideoRuns.ffmpeg(
        "-i",
        Images.write(dir.resolve("in.png"), 70, 34, (x, y) -> 0xd23c64),
        "-vf scale=out_color_matrix="
            + matrix
            + ":out_range="
            + range
            + ",format="
            + format
            + " -colorspace "
            + matrix
            + " -color_range "
            + range
            + " -c:v ffv1",
        video);
    int[] rgb = firstFrame(video);
    assertThat(rgb).hasSize(70 * 34 * 3);
    IntStream.range(0, rgb.length)
        .forEach(i -> assertThat(rgb[i]).isCloseTo(new int[] {0xd2, 0x3c, 0x64}[i % 3], within(3)));
  }

  @ParameterizedTest
  @ValueSource(ints = {90, 180, 270})
  void aRotatedVideoIsUprightAsFfmpegShowsIt(int degrees) {
    Path video = dir.resolve("turned.mov");
    boolean hasOption =
        Outcome.of(VideoRuns.ffmpegCommand("-h full")).out().contains("-display_rotation");
    VideoRuns.ffmpeg(
        hasOption ? "-display_rotation " + degrees + " -i" : "-i",
        clip("plain.mov", 1, "-c:v png"),
        hasOption ? "-c copy" : "-c copy -metadata:s:v rotate=" + degrees,
        video);
    VideoRuns.ffmpeg("-i", video, dir.resolve("shown.png"));
    byte[] shown = Images.rgb(RgbImage.read(dir.resolve("shown.png"), ReadOptions.COLORS));
    assertThat(firstFrame(video))
        .isEqualTo(IntStream.range(0, shown.length).map(i -> shown[i] & 0xff).toArray())
        .isNotEqualTo(firstFrame(dir.resolve("plain.mov")));
  }

  @Test
  void theSizeMayChangeAndTheOverlayVideoKeepsEveryFrame() throws IOException {
    Path video = clip("a.ts", 4, "-c:v libx264");
    Files.write(
        video,
        Files.readAllBytes(VideoRuns.clip(dir.resolve("b.ts"), "200x300", 10, 3, "-c:v libx264")),
        StandardOpenOption.APPEND);
    run(video, "--video", dir.resolve("overlay.mp4")).succeeded();
    assertThat(VideoRuns.logLines(dir.resolve("out")))
        .extracting(line -> line.get("width"))
        .containsExactly(160, 160, 160, 160, 200, 200, 200);
    assertThat(
            Outcome.of(
                    "ffprobe",
                    "-v",
                    "error",
                    "-count_frames",
                    "-show_entries",
                    "stream=codec_name,width,pix_fmt,nb_read_frames",
                    "-of",
                    "csv=p=0",
                    dir.resolve("overlay.mp4"))
                .out()
                .strip())
        .isEqualTo("h264,160,yuv420p,7");
  }

  @Test
  void damagedPacketsCostFramesAndNotTheRun() throws IOException {
    Path video = clip("a.ts", 60, "-c:v libx264 -g 10");
    byte[] bytes = Files.readAllBytes(video);
    Random random = new Random(3);
    IntStream.range(bytes.length / 3, bytes.length / 2)
        .filter(at -> at % 97 == 0)
        .forEach(at -> bytes[at] = (byte) random.nextInt());
    Outcome outcome = run(Files.write(video, bytes));
    assertThat(outcome.number("framesSegmented")).isBetween(35.0, 59.0);
    assertThat(outcome.err()).containsOnlyOnce("damaged frames");
    List<Map<String, Object>> lines = VideoRuns.logLines(dir.resolve("out"));
    assertThat(lines.get(lines.size() - 1)).containsEntry("videoTimeS", 5.9);
  }

  @Test
  void aSecondRunCarriesOnAfterATornLineAndAnOrphanedMask() throws IOException {
    Path video = clip("a.mp4", 3, "-c:v libx264");
    Path out = dir.resolve("out");
    run(video, "--masks", "--video", dir.resolve("o.mkv")).succeeded();
    String before = Files.readString(out.resolve("frames.jsonl"));
    Files.writeString(
        out.resolve("frames.jsonl"),
        "{\"format\":1,\"frame\":3,\"ti\0\0",
        StandardOpenOption.APPEND);
    Files.writeString(out.resolve("masks/000000003.tif"), "kept");
    Files.writeString(out.resolve("masks/.nadir-1f.part"), "draft");
    Path next = clip("b.mp4", 3, "-c:v libx264");
    assertThat(run(next, "--masks", "--video", dir.resolve("o.mkv")).json("video"))
        .isEqualTo(dir.resolve("o-2.mkv").toString());
    assertThat(Files.readString(out.resolve("frames.jsonl"))).startsWith(before);
    assertThat(VideoRuns.logLines(out))
        .extracting(line -> line.get("frame"))
        .containsExactly(0, 1, 2, 4, 5, 6);
    assertThat(out.resolve("masks/000000003.tif")).hasContent("kept");
    assertThat(Cli.names(out.resolve("masks"))).hasSize(7);
  }

  @Test
  void aVideoThatIsRunAgainGoesOnWhereItsLogEnds() throws IOException {
    Path video = clip("a.mp4", 6, "-c:v libx264");
    run(video, "--max-frames", 4).succeeded();
    assertThat(run(video).number("framesSegmented")).isEqualTo(2);
    assertThat(VideoRuns.logLines(dir.resolve("out")))
        .extracting(line -> line.get("videoTimeS"))
        .containsExactly(0.0, 0.1, 0.2, 0.3, 0.4, 0.5);
  }

  @Test
  void aNearlyFullDiskStopsMasksAndKeepsTheLog() throws IOException {
    assertThat(
            run(clip("a.mp4", 3, "-c:v mpeg4"), "--masks", "--reserve", Integer.MAX_VALUE)
                .succeeded()
                .err())
        .containsOnlyOnce("nearly full");
    assertThat(VideoRuns.logLines(dir.resolve("out")))
        .hasSize(3)
        .noneMatch(line -> line.containsKey("mask"));
    assertThat(dir.resolve("out/masks")).isEmptyDirectory();
  }

  @Test
  void rawFramesInAFileLoseNone() {
    assertThat(
            run(
                    clip("a.yuv", 6, "-pix_fmt nv12 -f rawvideo"),
                    "--size",
                    "160 X 120",
                    "--pixel-format",
                    "NV12",
                    "--max-frames",
                    5)
                .json("framesIn"))
        .isEqualTo(5);
  }

  @Test
  void badInputIsRefusedWithItsCause() throws IOException {
    Path video = clip("a.mp4", 1, "-c:v mpeg4");
    VideoRuns.ffmpeg("-f lavfi -i sine=d=0.1", dir.resolve("sound.wav"));
    run(dir.resolve("none.mp4")).refused("none.mp4", "no such file");
    run(dir.resolve("sound.wav")).refused("holds no video");
    run(Files.writeString(dir.resolve("notes.txt"), "some words\n".repeat(500)))
        .refused("notes.txt", "cannot be read as video");
    run("http://pilot:se cret@127.0.0.1/a").refused("http://***@127.0.0.1/a", "rtsp://");
    run("udp://127.0.0.1").refused("needs a port");
    run("-", "--size", "0x4").refused("--size", "1920x1080");
    run("-", "--size", "4x4", "--pixel-format", "blue").refused("--pixel-format", "nv12");
    run(video, "--fov", "180").refused("--fov");
    run(video, "--video", video, "--force").refused("also the source");
    run(video, "--video", "a.gif").refused(".mp4");
    run(video, "--stream", "somewhere").refused("udp://HOST:PORT");
    assertThat(dir.resolve("out")).doesNotExist();
    run(video, "--gsd", "10").refused("--gsd needs");
    Files.writeString(dir.resolve("out/frames.jsonl"), "{\"format\":2}\n");
    run(video).refused("format 2", "upgrade");
  }

  @Test
  void theOutputIsAFolderOrStandardOutputButNoAddress() {
    Path video = clip("a.mp4", 3, "");
    Cli.run("run", video, "-o", "udp://127.0.0.1:5600").refused("--stream");
    Outcome printed = Cli.run("run", video, "-o", "-", VideoRuns.quickModel(dir)).succeeded();
    assertThat(printed.out().lines())
        .hasSize(3)
        .allMatch(line -> line.startsWith("{\"format\":1,"));
    assertThat(Path.of("-")).doesNotExist();
  }
}
