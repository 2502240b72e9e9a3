package dev.nadir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.files.OutputFile;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SegmentTest {
  @TempDir Path in;
  @TempDir Path out;

  private Path photo() {
    return Images.write(in.resolve("photo.png"), 300, 200, Images.patches(1, 30));
  }

  @Test
  void aRealOrthophotoGivesACogOnItsOwnGridAndAPreview() {
    Path ortho = Needs.shared("rasters/aerial_10cm_jpeg_ycbcr_strips.tif");
    Path mask = out.resolve("classes.tif");
    Outcome run =
        Cli.run(
            "segment",
            ortho,
            "-o",
            mask,
            "--preview",
            out.resolve("look.jpg"),
            "--gsd",
            "native",
            "--backend",
            "cpu",
            "--json");

    assertThat(
            List.of(
                run.json("backend"),
                run.json("precision"),
                run.json("tiles"),
                run.json("tilesSkipped")))
        .as("one tile lies wholly in the black collar")
        .containsExactly("cpu", "int8", 24, 1);
    assertThat(run.err()).contains("25/25 tiles", "/s", "left");
    for (String key : List.of("size", "geoTransform", "coordinateSystem")) {
      assertThat(GdalTools.info(mask).json(key))
          .isNotNull()
          .isEqualTo(GdalTools.info(ortho).json(key));
    }
    GdalTools.assertValidCog(mask);
    byte[] ids = GdalTools.raw(mask, "");
    IntStream.range(0, 5)
        .forEach(
            id ->
                assertThat(run.number("classes", id, "pixels"))
                    .isEqualTo(
                        (double) IntStream.range(0, ids.length).filter(i -> ids[i] == id).count()));
    assertThat(Images.read(out.resolve("look.jpg")).getWidth()).isGreaterThan(2048);
    assertThat(Cli.names(out)).containsExactly("classes.tif", "classes.tif.aux.xml", "look.jpg");
  }

  @Test
  void thePreviewBlendsEachClassOverItsPixels() {
    Path image =
        Images.write(in.resolve("two.png"), 100, 60, (x, y) -> x < 50 ? 0xc80000 : 0x0000c8);
    Path model =
        TestModel.anySize()
            .blur(1, 1, 0)
            .metadata("nadir.colors", "[\"#006400\", \"#000000\", \"#646464\"]")
            .save(in.resolve("m.onnx"));
    Cli.run(
            "segment",
            image,
            "-o",
            out.resolve("m.png"),
            "--preview",
            out.resolve("p.png"),
            "--model",
            model)
        .succeeded();
    java.awt.image.BufferedImage preview = Images.read(out.resolve("p.png"));
    assertThat(List.of(preview.getRGB(49, 5), preview.getRGB(50, 5), preview.getRGB(120, 20)))
        .containsExactly(0xff643200, 0xff323296, 0xff006400);
  }

  @ParameterizedTest
  @ValueSource(strings = {"png", "jpg", "tif"})
  void aCutFileIsRefusedWhereverItIsCut(String format) throws IOException {
    byte[] whole =
        Files.readAllBytes(
            Images.write(in.resolve("whole." + format), 300, 200, Images.patches(1, 30)));
    for (int length : new int[] {0, 3, 9, 100, whole.length / 2, whole.length - 3}) {
      Path cut = Files.write(in.resolve("cut." + format), Arrays.copyOf(whole, length));
      Cli.run("segment", cut, "-o", out.resolve("mask.tif")).refused(cut.toString());
    }
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void damageThatShowsOnlyMidWayLeavesNothing() throws IOException {
    Path file =
        GdalTools.translate(
            Images.write(in.resolve("a.png"), 600, 1500, Images.patches(1, 30)),
            in.resolve("a.tif"),
            "-co COMPRESS=DEFLATE");
    byte[] bytes = Files.readAllBytes(file);
    Arrays.fill(bytes, bytes.length - 3000, bytes.length - 2000, (byte) 7);
    Cli.run(
            "segment",
            Files.write(file, bytes),
            "-o",
            out.resolve("mask.png"),
            "--preview",
            out.resolve("p.png"))
        .refused("a.tif", "damaged");
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void mistakesAreNamed() throws IOException {
    Path mask = out.resolve("mask.tif");
    Cli.run("segment", in.resolve("missing.tif"), "-o", mask)
        .refused("missing.tif", "no such file");
    Cli.run("segment", Files.writeString(in.resolve("notes.tif"), "hello there"), "-o", mask)
        .refused("notes.tif", "not an image");
    Cli.run("segment", photo(), "-o", mask, "--model", "unet")
        .refused("unet", "dsanet32", "dsanet64");
    Cli.run("segment", photo(), "-o", mask, "--model", photo())
        .refused("photo.png", "not an ONNX model");
    Cli.run("segment", photo(), "-o", mask, "--backend", "cpu", "--precision", "fp16")
        .refused("fp16");
    Cli.run("segment", photo(), "-o", mask, "--overlap", 300).refused("--overlap", "256");
    Cli.run("segment", photo(), "-o", mask, "--tile", 0).refused("--tile");
    Cli.run("segment", photo(), "-o", mask, "--threads", 0).refused("--threads");
    Cli.run("segment", photo(), "-o", mask, "--tiel", 5).refused("--tiel");
    Cli.run("segment", photo(), "-o", out.resolve("mask.bmp")).refused(".tif or .png");
    Cli.run("segment", photo(), "-o", out.resolve("nowhere/mask.tif"))
        .refused("nowhere", "does not exist");
    Cli.run("segment", photo(), "-o", out.resolve("a.png"), "--preview", out.resolve("a.png"))
        .refused("another output");
    Cli.run("segment", photo(), "-o", photo(), "--force").refused("is also the input");
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void anExistingOutputNeedsForce() throws IOException {
    Path old = Files.writeString(out.resolve("old.png"), "mine");
    Cli.run("segment", photo(), "-o", old).refused("old.png", "--force");
    Cli.run("segment", photo(), "-o", out.resolve("new.png"), "--preview", old)
        .refused("old.png", "--force");
    assertThat(old).hasContent("mine");
    assertThat(Cli.run("segment", photo(), "-o", old, "--force").succeeded().out())
        .contains("tiles/s", "building", "%");
    assertThat(Cli.names(out)).containsExactly("old.png");
    assertThat(Images.values(old)).hasSize(300 * 200);
  }

  @Test
  void aFileThatAppearsDuringTheRunIsNotReplaced() throws IOException {
    try (OutputFile file = OutputFile.reserve(out.resolve("late"), false)) {
      Files.writeString(file.target(), "theirs");
      assertThatThrownBy(file::commit).hasMessageContaining("already exists");
    }
    assertThat(out.resolve("late")).hasContent("theirs");
    assertThat(Cli.names(out)).containsExactly("late");
  }

  @ParameterizedTest
  @CsvSource({"TERM, png", "KILL, tif"})
  void aSignalLeavesNothing(String signal, String format) throws Exception {
    Path large =
        GdalTools.translate(photo(), in.resolve("large.tif"), "-outsize 6000 6000 -co TILED=YES");
    Path log = in.resolve("log");
    Process run =
        Cli.process(
                List.of(),
                "segment",
                large,
                "-o",
                out.resolve("mask." + format),
                "--precision",
                "fp32",
                "--tta")
            .redirectError(log.toFile())
            .start();
    Cli.waitUntil(() -> Files.size(log) > 0);
    Outcome.of("bash", "-c", "kill -" + signal + " " + run.pid()).succeeded();
    assertThat(run.waitFor()).isEqualTo(signal.equals("TERM") ? 143 : 137);
    assertThat(Files.readAllLines(log)).allMatch(line -> line.endsWith("left"));
    assertThat(out).isEmptyDirectory();
  }

  @Test
  void aWriteThatTheSystemRefusesLeavesNothing() throws Exception {
    Path model = TestModel.anySize().blur(1, 1, 0).save(in.resolve("m.onnx"));
    Path noise = Images.write(in.resolve("noise.png"), 2000, 2000, Images.patches(1, 1));
    Process run =
        Cli.process(
                List.of(),
                "segment",
                noise,
                "-o",
                out.resolve("mask.png"),
                "--model",
                model,
                "--tta",
                "--tile",
                32,
                "--threads",
                1)
            .start();
    Cli.waitUntil(
        () -> Cli.names(out).stream().anyMatch(name -> out.resolve(name).toFile().length() > 0));
    // The limit comes once the libraries are unpacked, and then acts as a full disk does.
    Outcome.of(Needs.program("prlimit"), "--pid", run.pid(), "--fsize=1000").succeeded();
    assertThat(new String(run.getErrorStream().readAllBytes(), StandardCharsets.UTF_8))
        .contains("mask.png: cannot be written")
        .doesNotContain("\tat ");
    assertThat(run.waitFor()).isEqualTo(1);
    assertThat(out).isEmptyDirectory();
  }
}
