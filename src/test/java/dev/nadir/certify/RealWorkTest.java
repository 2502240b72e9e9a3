package dev.nadir.certify;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.files.Sha256;
import dev.nadir.teach.Fields;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A certificate covers the work that is really done, and can be made again. */
class RealWorkTest {
  @TempDir Path folder;

  private List<String> certify(Object... options) {
    return Outcome.words(
        "certify",
        "--deadline",
        60_000,
        "--percentile",
        50,
        "--warmUp",
        0,
        "--json",
        List.of(options));
  }

  @Test
  void anImageTakesTheTilesThatSegmentRuns() {
    Path model =
        TestModel.anySize()
            .blur(1, 1, 0)
            .metadata("resolution", "5")
            .metadata("tile_size", "256")
            .save(folder.resolve("m.onnx"));
    Path image = Fields.image(folder);
    double tiles =
        Cli.run("segment", image, "--model", model, "-o", folder.resolve("m.tif"), "--json")
            .number("tiles");
    assertThat(tiles).isGreaterThan(100);
    Outcome whole = Cli.run(certify("--frames", image, "--model", model));
    assertThat(whole.number("tilesPerFrame")).isEqualTo(tiles);
    assertThat(whole.json("scope", "kind")).isEqualTo("files");
    assertThat(
            Cli.run(certify("--frames", image, "--model", model, "--frame-size", "512x384"))
                .number("tilesPerFrame"))
        .isEqualTo(tiles);
  }

  @Test
  void aCertificateIsRepeatedOnlyOnItsOwnInput() throws IOException {
    Path image = Images.write(folder.resolve("a.png"), 90, 70, Images.patches(1, 9));
    Path first = folder.resolve("first.json");
    Path second = folder.resolve("second.json");
    Cli.run(
            certify(
                "--frames",
                image,
                "--tile",
                64,
                "--tta",
                "--precision",
                "fp32",
                "--unit",
                "SN 7",
                "-o",
                first))
        .succeeded();
    assertThat(Files.readString(first))
        .contains(Sha256.hexOf(image), "SN 7", "\"--threads\"", "otherLoad", "nadirCommit");

    Cli.run("certify", "--repeat", first, "--threads", 1, "-o", second).succeeded();
    assertThat(new Comparison(first, second, 10).fields().differences())
        .extracting(Comparison.Difference::name)
        .contains("options.threads", "setup.unit")
        .doesNotContain(
            "options.tta", "options.tile", "options.precision", "setup.inputSha256", "deadlineMs");

    Images.write(image, 90, 70, Images.patches(2, 9));
    Cli.run("certify", "--repeat", first).refused("a.png", "has changed");
    Cli.run("certify", "--repeat", "src/test/resources/certificates/format-1.json")
        .refused("format 1");
  }

  @Test
  @Timeout(120)
  void aLiveStreamIsTimedThroughItsDecodingAndIsNotRepeatedUnasked() throws IOException {
    String address;
    try (DatagramSocket free = new DatagramSocket(0, InetAddress.getLoopbackAddress())) {
      address = "udp://127.0.0.1:" + free.getLocalPort();
    }
    Process sender =
        new ProcessBuilder(
                Outcome.words(
                    Needs.program("ffmpeg"),
                    List.of(
                        "-nostdin -v quiet -re -f lavfi -i testsrc=size=320x240:rate=20 -c:v mpeg2video -g 5 -f mpegts"
                            .split(" ")),
                    address + "?pkt_size=1316"))
            .start();
    Path file = folder.resolve("c.json");
    try {
      Outcome run =
          Cli.run(
              certify(
                  "--source",
                  address,
                  "--masks",
                  "--allow-drops",
                  "--precision",
                  "fp32",
                  "--queries",
                  20,
                  "-o",
                  file));
      assertThat(run.json("scope", "kind")).isEqualTo("live");
      assertThat(run.number("queries")).isEqualTo(20);
      assertThat(run.number("masks", "leastAgreement")).isEqualTo(1);
      Cli.run(certify("--source", address, "--map")).refused("no map was made");
    } finally {
      sender.destroy();
    }
    Cli.run("certify", "--repeat", file).refused("--source", "only to what you name");
  }

  @Test
  void aFlightIsTimedWithItsMap() {
    Outcome run = Cli.run(certify("--source", Needs.shared("flights/brighton/photos"), "--map"));
    assertThat(run.json("scope", "withMap")).isEqualTo(true);
    assertThat(run.number("masks", "leastAgreement")).isGreaterThan(0.94);
  }

  @Test
  void inAFlightsLogAMissingNumberIsADroppedFrame() throws IOException {
    Path log =
        Files.write(
            folder.resolve("frames.jsonl"),
            IntStream.range(0, 100)
                .mapToObj(
                    i ->
                        "{\"format\":1,\"frame\":"
                            + 3 * i
                            + ",\"time\":\"2026-05-06T07:08:09Z\",\"ageMs\":"
                            + (100 + i)
                            + "}")
                .toList());
    List<Object> judge = List.of("certify", "--log", log, "--deadline", 197, "--percentile", 90);
    Outcome strict = Cli.run(judge);
    assertThat(strict.code()).isEqualTo(3);
    assertThat(strict.out()).contains("198 frames were dropped");
    assertThat(Cli.run(judge, "--allow-drops").succeeded().out())
        .contains("at most 197 ms", "198 more were dropped");
    Cli.run("certify", "--log", Files.writeString(log, "{\"name\": 1}\n"), "--deadline", 1)
        .refused("frames.jsonl");
  }
}
