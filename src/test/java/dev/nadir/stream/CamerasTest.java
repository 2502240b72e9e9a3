package dev.nadir.stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.cli.Cli;
import dev.nadir.json.Json;
import dev.nadir.stream.telemetry.KlvReader;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Scene;
import dev.nadir.testing.VideoRuns;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Streams and telemetry as cameras really send them. */
class CamerasTest {
  private static final String CUE =
      "1\n"
          + "00:00:00,000 --> 00:00:09,000\n"
          + "[latitude: 47.5] [longitude: 10.1] [rel_alt: 80] [gb_yaw: 30 gb_pitch: -90 gb_roll: 0]"
          + " [focal_len: 24.0]\n";

  @TempDir Path folder;

  private Outcome run(Object source, Object... options) {
    return Cli.run(
        "run",
        source,
        "-o",
        folder.resolve("out"),
        "--json",
        VideoRuns.quickModel(folder),
        List.of(options));
  }

  private Path clip(String name, String options) {
    return VideoRuns.clip(folder.resolve(name), "160x120", 10, 6, options);
  }

  private Map<String, Object> firstLine() throws IOException {
    return VideoRuns.logLines(folder.resolve("out")).get(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "udp://127.0.0.1:PORT|-c:v libx264 -bsf:v dump_extra -f rtp rtp://127.0.0.1:PORT",
        "rtp://127.0.0.1:PORT|-c:v libx265 -x265-params log-level=none:repeat-headers=1 -f rtp"
            + " rtp://127.0.0.1:PORT",
        "udp://127.0.0.1:PORT|-c:v libx264 -f rtp_mpegts rtp://127.0.0.1:PORT",
        "udp://127.0.0.1:PORT|-c:v libx264 -f h264 udp://127.0.0.1:PORT",
        "srt://127.0.0.1:PORT|-c:v libx264 -f mpegts srt://127.0.0.1:PORT?mode=listener",
        "rtmp://127.0.0.1:PORT/live/a|-c:v libx264 -f flv -listen 1 rtmp://127.0.0.1:PORT/live/a"
      })
  void aLiveStreamGivesFrames(String address, String sending) throws IOException {
    String port = String.valueOf(VideoRuns.freePort());
    Process sender =
        VideoRuns.ffmpegCommand(
                "-re -f lavfi -i testsrc2=s=320x240:r=25 -pix_fmt yuv420p -g 10 -preset ultrafast"
                    + " -tune zerolatency "
                    + sending.replace("PORT", port))
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    try {
      assertThat(
              run(address.replace("PORT", port), "--max-frames", 3, "--duration", 30)
                  .number("framesSegmented"))
          .isEqualTo(3);
      assertThat(firstLine()).containsEntry("width", 320);
    } finally {
      sender.destroyForcibly();
    }
  }

  @Test
  void aUdpPortIsOpenOnlyAtTheAddressThatWasNamed() throws Exception {
    int port = VideoRuns.freePort();
    CompletableFuture<Outcome> running =
        CompletableFuture.supplyAsync(() -> run("udp://127.0.0.1:" + port, "--duration", 1.5));
    Set<String> addresses = new HashSet<>();
    Cli.waitUntil(
        () -> {
          Pattern.compile("(\\w{8}):%04X ".formatted(port))
              .matcher(Files.readString(Path.of("/proc/net/udp")))
              .results()
              .forEach(found -> addresses.add(found.group(1)));
          return running.isDone();
        });
    assertThat(addresses).containsExactly("0100007F");
  }

  @Test
  void aCameraOverTlsIsSpokenToOnlyIfItsCertificateIsTrusted() throws Exception {
    Path certificate = folder.resolve("camera.pem");
    Path key = folder.resolve("camera.key");
    Outcome.of(
            Needs.program("openssl"),
            "req",
            "-x509",
            "-newkey",
            "ec",
            "-pkeyopt",
            "ec_paramgen_curve:P-256",
            "-nodes",
            "-subj",
            "/CN=camera",
            "-addext",
            "subjectAltName=IP:127.0.0.1",
            "-keyout",
            key,
            "-out",
            certificate)
        .succeeded();
    String place = "127.0.0.1:" + VideoRuns.freePort();
    Path heard = folder.resolve("heard");
    Process camera =
        new ProcessBuilder(
                Outcome.words(
                    "openssl", "s_server", "-accept", place, "-cert", certificate, "-key", key))
            .redirectErrorStream(true)
            .redirectOutput(heard.toFile())
            .start();
    try {
      Cli.waitUntil(() -> Files.readString(heard).contains("ACCEPT"));
      assertThat(run("rtsps://" + place + "/main", "--duration", 1).err()).contains("--trust");
      assertThat(heard).content().doesNotContain("OPTIONS");
      run("rtsps://" + place + "/main", "--duration", 1.5, "--trust", certificate);
      assertThat(heard).content().contains("OPTIONS");
    } finally {
      camera.destroyForcibly();
    }
  }

  @Test
  void subtitlesInTheFileOrAutelsBesideItGiveAPosition() throws IOException {
    Path video = folder.resolve("dji.mp4");
    VideoRuns.ffmpeg(
        "-i",
        clip("autel.mp4", ""),
        "-i",
        Files.writeString(folder.resolve("cue.srt"), CUE),
        "-c:v copy -c:s mov_text",
        video);
    Files.writeString(
        folder.resolve("autel.ass"),
        "[Events]\n"
            + "Dialogue: 0,0:00:00.00,0:00:01.50,Default,,0,0,0,,HOME(W: 1.0, N: 2.0)\\NGPS(E:"
            + " 10.1, N: 47.5, 500) ReH:80\n");
    run(video).succeeded();
    Outcome autel = run(folder.resolve("autel.mp4")).succeeded();
    assertThat(VideoRuns.logLines(folder.resolve("out")))
        .hasSize(12)
        .allSatisfy(
            line ->
                assertThat(line)
                    .containsEntry("latitude", 47.5)
                    .containsEntry("relativeAltitudeM", 80.0));
    assertThat(autel.err())
        .contains("no footprint", "--camera-pitch", "--camera-heading", "--fov")
        .doesNotContain("--height");
  }

  @Test
  void aGimbalThatReportsOnlyZerosNeedsItsPitchAndTurnsWithTheAircraft() throws IOException {
    Path photo = Scene.picture(folder.resolve("mini.jpg"));
    Outcome.of(
            Needs.program("exiftool"),
            "-overwrite_original",
            "-GPSLatitude=47.5",
            "-GPSLatitudeRef=N",
            "-GPSLongitude=10.1",
            "-GPSLongitudeRef=E",
            "-FocalLengthIn35mmFormat=24",
            "-DateTimeOriginal=2026:05:06 07:08:09",
            "-SubSecTimeOriginal=25",
            "-OffsetTimeOriginal=+02:00",
            Stream.of(
                    "RelativeAltitude=80",
                    "FlightYawDegree=120",
                    "GimbalYawDegree=0",
                    "GimbalPitchDegree=0",
                    "GimbalRollDegree=0")
                .map(tag -> "-XMP-drone-dji:" + tag)
                .toList(),
            photo)
        .succeeded();
    assertThat(run(photo).err()).contains("--camera-pitch -90");
    run(photo, "--camera-pitch", -90).succeeded();
    assertThat(VideoRuns.logLines(folder.resolve("out")).get(1))
        .containsEntry("cameraHeadingDeg", 120.0)
        .containsKey("footprint")
        .containsEntry("capturedAt", "2026-05-06T07:08:09.25+02:00");
  }

  @Test
  void aVideoIsCarriedOnAndNotRepeated() throws IOException {
    Path video = clip("a.mp4", "");
    run(video, "--max-frames", 2).succeeded();
    assertThat(run(video).number("framesSegmented")).isEqualTo(4);
    assertThat(VideoRuns.logLines(folder.resolve("out")))
        .extracting(line -> line.get("videoTimeS"))
        .containsExactly(0.0, 0.1, 0.2, 0.3, 0.4, 0.5);
  }

  /**
   * The overlay has square pixels, so its pose alone must give the anamorphic source's footprint.
   */
  @Test
  void anOverlayKeepsThePoseAsKlvAndWidePixelsKeepTheirShape() throws IOException {
    Path video = clip("wide.mp4", "-vf setsar=2");
    Files.writeString(folder.resolve("wide.srt"), CUE);
    run(video, "--video", folder.resolve("overlay.ts"), "--bitrate", 200).succeeded();
    assertThat(Outcome.of("ffprobe", folder.resolve("overlay.ts")).err()).contains("klv");
    run(folder.resolve("overlay.ts")).succeeded();
    List<JsonNode> rings =
        VideoRuns.logLines(folder.resolve("out")).stream()
            .map(
                line ->
                    Json.tree(Json.write(line.get("footprint")))
                        .orElseThrow()
                        .path("coordinates")
                        .path(0))
            .toList();
    BiFunction<JsonNode, JsonNode, Double> distanceM =
        (one, other) ->
            111_200
                * Math.hypot(
                    (one.get(0).asDouble() - other.get(0).asDouble())
                        * Math.cos(Math.toRadians(47.5)),
                    one.get(1).asDouble() - other.get(1).asDouble());
    JsonNode ring = rings.get(0);
    assertThat(
            distanceM.apply(ring.get(0), ring.get(3)) / distanceM.apply(ring.get(0), ring.get(1)))
        .isCloseTo(320.0 / 120, within(0.02));
    assertThat(rings)
        .hasSize(12)
        .allMatch(other -> distanceM.apply(other.get(0), ring.get(0)) < 0.1);
  }

  @Test
  void rtpIsSentWithThePoseTwoPortsUp() throws Exception {
    Path video = clip("a.mp4", "");
    Files.writeString(folder.resolve("a.srt"), CUE);
    try (DatagramSocket klv = new DatagramSocket(0, InetAddress.getLoopbackAddress());
        DatagramSocket pictures =
            new DatagramSocket(klv.getLocalPort() - 2, InetAddress.getLoopbackAddress())) {
      run(video, "--stream", "rtp://127.0.0.1:" + pictures.getLocalPort()).succeeded();
      DatagramPacket packet = new DatagramPacket(new byte[2000], 2000);
      pictures.setSoTimeout(5000);
      pictures.receive(packet);
      assertThat(List.of(packet.getData()[0] & 0xff, packet.getData()[1] & 0x7f))
          .containsExactly(0x80, 96);
      klv.setSoTimeout(5000);
      klv.receive(packet);
      assertThat(
              new KlvReader(note -> {})
                  .read(Arrays.copyOfRange(packet.getData(), 12, packet.getLength()))
                  .get(0)
                  .pose()
                  .position()
                  .latitude())
          .isCloseTo(47.5, within(1e-6));
    }
  }
}
