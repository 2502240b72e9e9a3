package dev.nadir.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.nadir.BadInputException;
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
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.IntBinaryOperator;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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

  @Test
  void aKilledRunResumesToTheSameWeightsAndTheyHaveLearned() throws Exception {
    Outcome.of(Cli.process(List.of(), train("unbroken.onnx", 60))).succeeded();

    Path checkpoint = folder.resolve("resumed.onnx.checkpoint");
    Process killed =
        Cli.process(List.of(), train("resumed.onnx", 60), "--checkpoint-every", 0).start();
    Cli.waitUntil(() -> Files.exists(checkpoint) || !killed.isAlive());
    ProcessHandle child = killed.children().findFirst().orElseThrow();
    killed.destroyForcibly();
    child.onExit().get(60, TimeUnit.SECONDS);
    assertThat(folder.resolve("resumed.onnx")).doesNotExist();

    Outcome.of(Cli.process(List.of(), train("resumed.onnx", 61)))
        .refused("resumed.onnx.checkpoint", "other options");
    assertThat(
            Outcome.of(Cli.process(List.of(), train("resumed.onnx", 60))).number("resumedAtStep"))
        .isBetween(1.0, 59.0);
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

  @Test
  void badDataIsNamedBeforeTheFirstStep() throws IOException {
    Images.writeValues(
        folder.resolve("data/labels/1.png"), 10, 10, (x, y) -> 0, 0x112233, 0x445566);
    Outcome.of(Cli.process(List.of(), train("model.onnx", 1)))
        .refused("1.png", "10 x 10", "192 x 192");
    Files.delete(folder.resolve("data/labels/1.png"));
    Cli.run(train("model.onnx", 1)).refused("1.png", "has no label");
    assertThat(Cli.names(folder)).containsExactly("classes.csv", "data");
  }

  @Test
  void aTeacherMustKnowTheClassesAndIsRecorded() throws IOException {
    Outcome.of(Cli.process(List.of(), train("model.onnx", 1), "--teacher", "dsanet64"))
        .refused("dsanet64", "cannot teach the class 'ground'");
    Files.writeString(folder.resolve("classes.csv"), "name,color\nLand,#112233\nwater,#445566\n");
    Outcome.of(Cli.process(List.of(), train("model.onnx", 1), "--teacher", "dsanet64")).succeeded();
    assertThat(Files.readString(folder.resolve("model.onnx"), StandardCharsets.ISO_8859_1))
        .contains("\"teacher\":\"dsanet64\"");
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
