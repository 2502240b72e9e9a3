package dev.nadir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
import dev.nadir.core.SegmentationCore;
import dev.nadir.files.Sha256;
import dev.nadir.files.SystemFiles;
import dev.nadir.graph.builder.Weights;
import dev.nadir.model.Model;
import dev.nadir.nets.Networks;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.train.Checkpoint;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntBinaryOperator;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TrainTest {
  @TempDir Path folder;

  /** Red ground and blue water, labelled in colours of their own. */
  @BeforeEach
  void writeDataset() throws IOException {
    for (int n = 0; n < 2; n++) {
      int seed = n;
      IntBinaryOperator water = (x, y) -> Images.patches(seed, 48).applyAsInt(x, y) >> 23;
      Images.write(
          folder.resolve("data/images/" + n + ".png"),
          192,
          192,
          (x, y) -> water.applyAsInt(x, y) == 1 ? 0x2040c0 : 0xc08040);
      Images.writeValues(
          folder.resolve("data/labels/" + n + ".png"), 192, 192, water, 0x112233, 0x445566);
    }
    Files.writeString(folder.resolve("classes.csv"), "name,color\nground,#112233\nwater,#445566\n");
  }

  private List<String> train(String output, int steps) {
    return Outcome.words(
        "train",
        "dsanet32",
        folder.resolve("data"),
        "--classes",
        folder.resolve("classes.csv"),
        "-o",
        folder.resolve(output),
        "--recipe",
        "quick",
        "--steps",
        steps,
        "--batch",
        4,
        "--crop",
        128,
        "--threads",
        1,
        "--json");
  }

  /**
   * Runs {@code train} as if in its child JVM, which saves the start of a parent. Steps are slower
   * without the parent's memory settings, so this is for short runs.
   */
  private static Outcome inOneJvm(Object... arguments) {
    return Outcome.of(Cli.process(List.of("-Dnadir.trainingJvm=true"), arguments));
  }

  @Test
  void aKilledRunResumesToTheSameWeightsAndTheyHaveLearned() throws Exception {
    Outcome.of(Cli.process(List.of(), train("unbroken.onnx", 40))).succeeded();

    Path checkpoint = folder.resolve("resumed.onnx.checkpoint");
    Process killed =
        Cli.process(List.of(), train("resumed.onnx", 40), "--checkpoint-every", 0).start();
    Cli.waitUntil(() -> Files.exists(checkpoint) || !killed.isAlive());
    ProcessHandle child = killed.children().findFirst().orElseThrow();
    killed.destroyForcibly();
    child.onExit().get(60, TimeUnit.SECONDS);
    assertThat(folder.resolve("resumed.onnx")).doesNotExist();

    inOneJvm(train("resumed.onnx", 41)).refused("resumed.onnx.checkpoint", "other options");
    assertThat(
            Outcome.of(Cli.process(List.of(), train("resumed.onnx", 40))).number("resumedAtStep"))
        .isBetween(1.0, 39.0);
    assertThat(folder.resolve("resumed.onnx"))
        .hasSameBinaryContentAs(folder.resolve("unbroken.onnx"));
    assertThat(checkpoint).doesNotExist();

    Outcome scored =
        Cli.run(
            "eval",
            folder.resolve("data"),
            "--model",
            folder.resolve("resumed.onnx"),
            "--tile",
            192,
            "--json");
    assertThat(scored.json("classes", 1, "name")).isEqualTo("water");
    assertThat(scored.number("miou")).isGreaterThan(0.8);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aModelLearnsFromAFourthBandAndRecordsHowItWasRead(boolean rawSamples) throws IOException {
    Path four = Files.createDirectories(folder.resolve("four/images")).getParent();
    // Red, green and blue are flat. Only the fourth band shows the water.
    GdalTools.translate(
        folder.resolve("data/images/0.png"),
        four.resolve("images/0.tif"),
        "-ot UInt16 -b 1 -b 1 -b 1 -b 3 -scale_1 0 255 900 900 -scale_2 0 255 900 900 -scale_3 0"
            + " 255 900 900 -scale_4 0 255 0 4000");
    Files.copy(
        folder.resolve("data/labels/0.png"),
        Files.createDirectory(four.resolve("labels")).resolve("0.png"));
    Path model = folder.resolve("four.onnx");
    Outcome.of(
            Cli.process(
                List.of(),
                "train",
                "dsanet32",
                four,
                "--classes",
                folder.resolve("classes.csv"),
                "--bands",
                "1,2,3,4",
                rawSamples ? List.of("--raw-samples") : List.of("--from", "dsanet32"),
                "-o",
                model,
                "--recipe",
                "quick",
                "--steps",
                // The bundled model must first unlearn that flat, dark ground is water.
                rawSamples ? 40 : 160,
                "--batch",
                4,
                "--crop",
                128,
                "--threads",
                1))
        .succeeded();
    assertThat(Model.load(model).pixelFormat().describe())
        .isEqualTo(rawSamples ? "4 band(s) of float32" : "4 band(s) of uint8");
    assertThat(Model.load(model).file().metadata().ranges()).hasSize(rawSamples ? 0 : 1);
    Cli.run(
            "quantize",
            model,
            four,
            "-o",
            folder.resolve("four.int8.onnx"),
            "--force",
            "--tiles",
            2)
        .succeeded();
    for (String precision : List.of("fp32", "int8")) {
      assertThat(
              Cli.run(
                      "eval",
                      four,
                      "--model",
                      model,
                      "--tile",
                      192,
                      "--precision",
                      precision,
                      "--json")
                  .number("miou"))
          .as(precision)
          .isGreaterThan(0.7);
    }
  }

  @Test
  void badDataIsNamedBeforeTheFirstStep() throws IOException {
    Images.writeValues(
        folder.resolve("data/labels/1.png"), 10, 10, (x, y) -> 0, 0x112233, 0x445566);
    inOneJvm(train("model.onnx", 1)).refused("1.png", "10 x 10", "192 x 192");
    Files.delete(folder.resolve("data/labels/1.png"));
    Cli.run(train("model.onnx", 1)).refused("1.png", "has no label");
    assertThat(Cli.names(folder)).containsExactly("classes.csv", "data");
  }

  @Test
  void aTeacherMustKnowTheClassesAndIsRecorded() throws IOException {
    inOneJvm(train("model.onnx", 1), "--teacher", "dsanet64")
        .refused("dsanet64", "cannot teach the class 'ground'");
    Files.writeString(folder.resolve("classes.csv"), "name,color\nLand,#112233\nwater,#445566\n");
    inOneJvm(train("model.onnx", 1), "--teacher", "dsanet64").succeeded();
    assertThat(Files.readString(folder.resolve("model.onnx"), StandardCharsets.ISO_8859_1))
        .contains("\"teacher\":\"dsanet64\"");
  }

  /** A second dataset, in ids of its own, that only tells a green class from all the rest. */
  private Path writeSecondDataset() throws IOException {
    for (String name : List.of("east_1", "west_1")) {
      IntBinaryOperator green =
          (x, y) -> Images.patches(name.hashCode(), 48).applyAsInt(x, y) >> 23;
      Images.write(
          folder.resolve("second/images/" + name + ".png"),
          192,
          192,
          (x, y) -> green.applyAsInt(x, y) == 1 ? 0x20a020 : x < 96 ? 0x2040c0 : 0xc08040);
      Images.writeValues(folder.resolve("second/labels/" + name + ".png"), 192, 192, green);
    }
    Files.writeString(
        folder.resolve("second/classes.csv"), "name,allows\nother,Ground or water\ntree,\n");
    Files.copy(folder.resolve("classes.csv"), folder.resolve("data/classes.csv"));
    return folder.resolve("second");
  }

  private Outcome trainOn(Object... arguments) {
    return Outcome.of(
        Cli.process(
            List.of(),
            "train",
            "dsanet32",
            List.of(arguments),
            "--batch",
            4,
            "--threads",
            1,
            "--json"));
  }

  @Test
  void datasetsWithLabelsOfTheirOwnMakeOneCalibratedModel() throws IOException {
    Path second = writeSecondDataset();
    Path model = folder.resolve("both.onnx");
    Outcome trained =
        trainOn(
            folder.resolve("data"),
            second,
            "--hold-out",
            "west",
            "--resolution",
            10,
            "--bands",
            "3,2,1",
            "--steps",
            100,
            "-o",
            model);
    assertThat(trained.json("recipe", "optimizer")).isEqualTo("muon");
    assertThat(trained.number("temperature")).isBetween(0.25, 8.0);
    assertThat(Model.load(model).file().metadata().resolutionCm()).contains(10.0);
    assertThat(Model.load(model).file().metadata().bands()).containsExactly(3, 2, 1);
    assertThat(SegmentationCore.classesOf(Model.load(model)).names())
        .containsExactly("ground", "water", "tree");
    assertThat(Files.readString(model, StandardCharsets.ISO_8859_1)).contains("\"images\":3");
    for (Path dataset : List.of(folder.resolve("data"), second)) {
      assertThat(Cli.run("eval", dataset, "--model", model, "--tile", 192, "--json").number("oa"))
          .isGreaterThan(0.85);
    }
  }

  @Test
  void optionsThatCannotWorkAreRefusedBeforeLibtorchStarts() throws IOException {
    Path second = writeSecondDataset();
    List<Object> both =
        List.of(
            "train", "dsanet32", folder.resolve("data"), second, "-o", folder.resolve("m.onnx"));
    Cli.run(both, "--unlabelled", second).refused("--teacher");
    Cli.run(both, "--hold-out", "north").refused("'north'", "neither the place nor the name");
    Cli.run(both, "--hold-out", "*").refused("no labelled image");
    Cli.run(both, "--folder-weights", "1").refused("2 numbers");
    Cli.run(both, "--resolution", "20,10").refused("--resolution");
    Cli.run(both, "--kept-crops", 5).refused("no frozen backbone", "--kept-crops");
    Cli.run(both, "--zoom", "9,1").refused("--zoom takes two numbers");
    Cli.run("train", "dinov2", second, "-o", folder.resolve("m.onnx"))
        .refused("models --get dinov2");
    inOneJvm(both, "--classes", folder.resolve("classes.csv"))
        .refused("second", "'tree'", "ground, water");
  }

  @Test
  void theTeacherMapsEachImageOnceForAllRuns() throws IOException {
    Files.writeString(folder.resolve("classes.csv"), "name,color\nland,#112233\nwater,#445566\n");
    Path cache = folder.resolve("cache");
    Images.write(folder.resolve("more/a.jpg"), 700, 90, Images.patches(5, 30));
    Function<String, Outcome> run =
        output ->
            inOneJvm(
                "train",
                "dsanet32",
                List.of("--batch", 4, "--threads", 1),
                folder.resolve("data"),
                "--classes",
                folder.resolve("classes.csv"),
                "--unlabelled",
                folder.resolve("more"),
                "--teacher",
                "dsanet32",
                "--teacher-cache",
                cache,
                "--steps",
                2,
                "-o",
                folder.resolve(output));
    run.apply("first.onnx").succeeded();
    List<Path> maps = SystemFiles.find(cache, ".*", ".*\\.maps");
    assertThat(maps).hasSize(3);
    FileTime longAgo = FileTime.fromMillis(1_000_000);
    for (Path map : maps) {
      Files.setLastModifiedTime(map, longAgo);
    }
    Files.write(maps.get(0), new byte[7]);

    run.apply("second.onnx").succeeded();
    assertThat(folder.resolve("second.onnx")).hasSameBinaryContentAs(folder.resolve("first.onnx"));
    assertThat(Files.getLastModifiedTime(maps.get(1))).isEqualTo(longAgo);
    assertThat(Files.size(maps.get(0))).as("a damaged one is made again").isGreaterThan(7);
  }

  @Test
  void steadyingLearnsFromAModelsOwnMapsAndNeedsNoTeacher() throws IOException {
    Files.writeString(folder.resolve("classes.csv"), "name,color\nland,#112233\nwater,#445566\n");
    Images.write(folder.resolve("more/a.jpg"), 300, 90, Images.patches(5, 30));
    List<Object> steady =
        List.of(
            "train",
            "dsanet32",
            folder.resolve("data"),
            "--classes",
            folder.resolve("classes.csv"),
            "--recipe",
            "steady",
            "--steps",
            2,
            "--batch",
            2,
            "--crop",
            64,
            "-o",
            folder.resolve("steady.onnx"));
    Cli.run(steady).refused("--recipe steady", "--from");
    Cli.run(steady, "--from", "dsanet32", "--teacher", "dsanet64").refused("--teacher");
    inOneJvm(steady, "--from", "dsanet32", "--unlabelled", folder.resolve("more")).succeeded();
    assertThat(Files.readString(folder.resolve("steady.onnx"), StandardCharsets.ISO_8859_1))
        .contains("\"losses\":[\"steady\"]");
  }

  @Test
  void fineTuningThatTheFirstReleaseBeganGoesOnAsItWas() {
    // The run's text, and the hash of its arrays' names, are what that release wrote for this
    // command.
    String run =
        "{'network':'dsanet32','steps':40,'batch':2,'crop':64,'learningRate':0.001,'optimizer':'adamw','weightDecay':0.05,'schedule':'warm_poly','classWeights':'log','losses':['dice'],'mosaic':0.0,'seed':1,'classes':2,'images':2,"
            + "'dataSha256':'aed9200e91d4a5972897b0a551bdb4834263fd8dd7daa72dffc3abda1bfed1d3',"
            + "'validationSha256':null,'from':'dsanet32',"
            + "'fromSha256':'15eebd1b6438a0ee04995553720549de93e91f370c8e1aa058f9406eb8d59789'}";
    Map<String, float[]> arrays =
        new TreeMap<>(Map.of("curves", new float[0], "curves.running", new float[2]));
    Weights.random(Networks.build("dsanet32", 2), 1)
        .arrays()
        .forEach(
            (name, values) -> {
              arrays.put("weights/" + name, values);
              arrays.put("average/" + name, values);
              if (!name.endsWith(".mean") && !name.endsWith(".variance")) {
                arrays.put("mean/" + name, new float[values.length]);
                arrays.put("square/" + name, new float[values.length]);
              }
            });
    assertThat(Sha256.hexOf(String.join("\n", arrays.keySet()).getBytes(StandardCharsets.UTF_8)))
        .isEqualTo("f7b47f916473a3318570cb667ff416559994f7fabd742d672aab5f266aa3f9a5");
    Path model = folder.resolve("m.onnx");
    new Checkpoint(run.replace('\'', '"'), 38, arrays).write(Checkpoint.fileFor(model));

    Outcome resumed =
        inOneJvm(
            "train",
            "dsanet32",
            folder.resolve("data"),
            "--classes",
            folder.resolve("classes.csv"),
            List.of("--from dsanet32 --steps 40 --batch 2 --crop 64 --threads 1 --json".split(" ")),
            "-o",
            model);
    assertThat(resumed.number("resumedAtStep")).isEqualTo(38);
    assertThat(resumed.json("recipe", "optimizer")).isEqualTo("adamw");
  }

  @Test
  void aCheckpointInFormatOneOpens() throws IOException {
    byte[] header =
        """
        {"__metadata__":{"nadir.checkpoint":"1","run":"{}","step":"7"},"a":{"dtype":"F32","shape":[2],"data_offsets":[0,8]}}\
        """
            .getBytes(StandardCharsets.UTF_8);
    byte[] bytes =
        ByteBuffer.allocate(16 + header.length)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putLong(header.length)
            .put(header)
            .putFloat(1.5f)
            .putFloat(-2)
            .array();
    Checkpoint checkpoint = Checkpoint.read(Files.write(folder.resolve("one"), bytes));
    assertThat(checkpoint.step()).isEqualTo(7);
    assertThat(checkpoint.arrays().get("a")).containsExactly(1.5f, -2);
    Path cut = Files.write(folder.resolve("cut"), Arrays.copyOf(bytes, bytes.length - 1));
    assertThatThrownBy(() -> Checkpoint.read(cut))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("damaged");
  }

  @BeforeAll
  static void needsLibtorch() {
    Needs.libtorch();
  }
}
