package dev.nadir.certify;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.nadir.bench.TestTraces;
import dev.nadir.cli.Cli;
import dev.nadir.files.OutputFile;
import dev.nadir.files.Sha256;
import dev.nadir.model.Model;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CertifyTest {
  @TempDir Path folder;

  private Outcome judge(Object... options) {
    return Cli.run(
        "certify", "--trace", TestTraces.write(folder.resolve("a100.json")), List.of(options));
  }

  @Test
  void theDeadlineDecidesToATenthOfAPercent() {
    double bound = judge("--deadline", 9, "--json").number("boundMs");
    assertThat(judge("--deadline", bound * 1.001).succeeded().out()).contains("PASS");
    assertThat(judge("--deadline", bound * 0.999).code()).isEqualTo(3);
    Outcome few = judge("--deadline", 9, "--percentile", 99.9);
    assertThat(few.code()).isEqualTo(3);
    assertThat(few.out()).contains("needs at least 6636");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "(\"samplesMs\": \\[)[\\d.]+|$11.5",
        "\"passed\":true|\"passed\":false",
        "(\"deadlineMs\": )9|$18",
        "a100|b100",
        "\"kind\"|\"unknownField\": 1, \"kind\""
      })
  void anyChangeIsFound(String pattern, String replacement) throws IOException {
    Path file = folder.resolve("c.json");
    judge("--deadline", 9, "-o", file).succeeded();
    Cli.run("certify", "--verify", file).succeeded();
    Files.writeString(file, Files.readString(file).replaceFirst(pattern, replacement));
    Outcome check = Cli.run("certify", "--verify", file);
    assertThat(check.code()).isEqualTo(3);
    assertThat(check.out()).contains("cannot be trusted");
  }

  @Test
  void aCertificateThatTheFirstReleaseSignedStillVerifies() {
    Path stored = Path.of("src/test/resources/certificates");
    Outcome check =
        Cli.run(
            "certify",
            "--verify",
            stored.resolve("format-1.json"),
            "--key",
            stored.resolve("format-1.pub"));
    assertThat(check.succeeded().out())
        .contains("PASS", "The signature is this key's", "dsanet32 on cpu");
  }

  @Test
  void aKeyThatIsGivenTwiceIsReadAsTheSealCoversIt() throws IOException {
    Path file = folder.resolve("c.json");
    judge("--deadline", 9, "-o", file).succeeded();
    Files.writeString(file, Files.readString(file).replaceFirst("\\{", "{\"deadlineMs\": 5,"));
    assertThat(Cli.run("certify", "--verify", file, "--json").number("deadlineMs")).isEqualTo(9);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "samplesMs|samples|is damaged",
        "deadlineMs|deadline|is damaged",
        "\"format\": 2|\"format\": 3|from a later Nadir",
        "nadir-certificate|other|not a whole Nadir certificate"
      })
  void aFileThatCannotBeReadIsRefused(String text, String replacement, String message)
      throws IOException {
    Path file = folder.resolve("c.json");
    judge("--deadline", 9, "-o", file).succeeded();
    Files.writeString(file, Files.readString(file).replace(text, replacement));
    Cli.run("certify", "--verify", file).refused("c.json", message);
  }

  private Path keyPair(String name) {
    Outcome.of(
            Needs.program("openssl"),
            "genpkey",
            "-algorithm",
            "ed25519",
            "-out",
            folder.resolve(name))
        .succeeded();
    Outcome.of(
            "openssl",
            "pkey",
            "-in",
            folder.resolve(name),
            "-pubout",
            "-out",
            folder.resolve(name + ".pub"))
        .succeeded();
    return folder.resolve(name);
  }

  @Test
  void onlyTheSignersKeyVerifies() throws IOException {
    Path file = folder.resolve("c.json");
    Path key = keyPair("a");
    judge("--deadline", 9, "-o", file, "--key", key).succeeded();
    assertThat(Cli.run("certify", "--verify", file).succeeded().out()).contains("NOT checked");
    assertThat(Cli.run("certify", "--verify", file, "--key", keyPair("b") + ".pub").code())
        .isEqualTo(3);
    JsonNode seal = SealedCertificate.read(file).field("seal");
    Outcome.of(
            "openssl",
            "pkeyutl",
            "-verify",
            "-pubin",
            "-inkey",
            key + ".pub",
            "-rawin",
            "-in",
            Files.write(
                folder.resolve("digest"), HexFormat.of().parseHex(seal.path("sha256").asText())),
            "-sigfile",
            Files.write(
                folder.resolve("signature"),
                Base64.getDecoder().decode(seal.path("ed25519").asText())))
        .succeeded();
    Files.writeString(
        file, Outcome.of(Needs.python(), "-m", "json.tool", "--sort-keys", file).succeeded().out());
    Cli.run("certify", "--verify", file, "--key", key + ".pub").succeeded();
    judge("--deadline", 9, "-o", file, "--force").succeeded();
    assertThat(Cli.run("certify", "--verify", file, "--key", key + ".pub").out())
        .contains("FAIL", "not signed");
    judge("--deadline", 9, "-o", file, "--force", "--key", key + ".pub").refused("private key");
  }

  @Test
  void keysOfOpenSshWork() {
    Path key = folder.resolve("id");
    Outcome.of(Needs.program("ssh-keygen"), "-t", "ed25519", "-N", "", "-f", key).succeeded();
    judge("--deadline", 9, "-o", folder.resolve("c.json"), "--key", key).succeeded();
    assertThat(
            Cli.run(
                    "certify",
                    "--verify",
                    folder.resolve("c.json"),
                    "--key",
                    key + ".pub",
                    "--json")
                .json("signatureChecked"))
        .isEqualTo(true);
  }

  @Test
  void aRunIsRecordedWholeAndItsPageStandsAlone() throws IOException {
    Path model = TestModel.anySize().blur(1, 1, 0).save(folder.resolve("<script>.onnx"));
    Outcome run =
        Cli.run(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            90,
            "--model",
            model,
            "--tile",
            64,
            "--frame-size",
            "100x60",
            "--warmUp",
            0,
            "-o",
            folder.resolve("c.json"),
            "--json");
    assertThat(run.number("queries")).isEqualTo(64);
    assertThat(run.number("masks", "leastAgreement")).isEqualTo(1);
    assertThat(
            SealedCertificate.read(folder.resolve("c.json")).field("model").path("sha256").asText())
        .isEqualTo(Sha256.hexOf(model));
    assertThat(Cli.run("certify", "--verify", folder.resolve("c.json"), "--json").json("boundMs"))
        .isEqualTo(run.json("boundMs"));
    assertThat(Files.readString(folder.resolve("c.html")))
        .contains("PASS", "<svg", "&lt;script&gt;")
        .doesNotContain("<script", "src=", "href=");
  }

  @Test
  void anUntrainedModelIsNamedFirst() {
    assertThat(
            Cli.run(
                    "certify",
                    "--deadline",
                    1,
                    "--queries",
                    1,
                    "--model",
                    "sdrnet18",
                    "--tile",
                    64,
                    "--frame-size",
                    "64x64",
                    "--warmUp",
                    0)
                .out())
        .startsWith("The model is untrained");
  }

  @Test
  void aFastWrongAnswerDoesNotPass() {
    TestModel.anySize()
        .randomConv(3, 8, 3, 1)
        .op("Relu")
        .randomConv(8, 4, 1, 1)
        .metadata("tile_size", "64")
        .save(folder.resolve("m.onnx"));
    Images.write(folder.resolve("d/a.png"), 128, 128, Images.patches(1, 9));
    Cli.run(
            "quantize",
            TestModel.anySize()
                .randomConv(3, 8, 3, 2)
                .op("Relu")
                .randomConv(8, 4, 1, 2)
                .metadata("tile_size", "64")
                .save(folder.resolve("other.onnx")),
            folder.resolve("d"),
            "-o",
            folder.resolve("m.int8.onnx"))
        .succeeded();
    // Without its metadata, nothing tells that it is of other weights.
    OutputFile.write(
        folder.resolve("m.int8.onnx"),
        true,
        Model.load(folder.resolve("m.int8.onnx")).file().onnx().toBuilder()
            .clearMetadataProps()
            .build()
            .toByteArray());
    Outcome run =
        Cli.run(
            "certify",
            "--deadline",
            60_000,
            "--percentile",
            50,
            "--model",
            folder.resolve("m.onnx"),
            "--precision",
            "int8",
            "--frames",
            folder.resolve("d"),
            "--warmUp",
            0);
    assertThat(run.code()).as(run.err()).isEqualTo(3);
    assertThat(run.out()).contains("differs too much");
  }
}
