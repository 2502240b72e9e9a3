package dev.nadir.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.json.Json;
import dev.nadir.mask.MaskRecord;
import dev.nadir.testing.GdalTools;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The files that release 0.1.0 wrote still open or resume, and its masks are still made. */
class ReleasedFilesTest {
  private static final String MODEL = " --model @/model.onnx --backend cpu ";

  /** Feeds the model whole numbers, whose means over 16 pixels are exact on every processor. */
  private static final String EXACT_ARITHMETIC = "--mean 0,0,0 --std 1,1,1 ";

  private static FirstRelease release;

  @BeforeAll
  static void copyFiles(@TempDir Path folder) throws IOException {
    release = FirstRelease.copyTo(folder);
  }

  /** Each line has an output's name, and then the options that made it. */
  static List<String> folders() throws IOException {
    return FirstRelease.lines("folders.txt");
  }

  static List<String> masks() throws IOException {
    return FirstRelease.lines("masks.txt");
  }

  @ParameterizedTest
  @MethodSource("folders")
  void aFinishedFolderIsNotMappedAgain(String nameAndOptions) {
    Outcome result =
        release.run("segment @/images --json" + MODEL + "-o @/folders/" + nameAndOptions);
    assertThat(result.number("skipped")).isEqualTo(1);
    assertThat(result.number("segmented")).isZero();
  }

  @Test
  void aFinishedFolderIsMappedAgainWithAnotherOption(@TempDir Path folder) throws IOException {
    Outcome result =
        FirstRelease.copyTo(folder)
            .run("segment @/images --json" + MODEL + "-o @/folders/defaults --tta");
    assertThat(result.number("segmented")).isEqualTo(1);
  }

  /** Only the compressed bytes may differ, and the record of how it was made, which is new. */
  @ParameterizedTest
  @MethodSource("masks")
  void aMaskHasTheSamePixelsOverviewsAndTags(String nameAndOptions) {
    release
        .run("segment @/images/scene.tif" + MODEL + EXACT_ARITHMETIC + "-o @/" + nameAndOptions)
        .succeeded();
    String name = nameAndOptions.split(" ")[0];
    Path mask = release.file(name);
    Path released = release.file("masks/" + name);
    assertThat(GdalTools.raw(mask, "")).isEqualTo(GdalTools.raw(released, ""));
    assertThat(describeWithoutSidecars(mask)).isEqualTo(describeWithoutSidecars(released));
  }

  /** All that GDAL reads from the file itself, with a checksum for each overview. */
  private static Map<?, ?> describeWithoutSidecars(Path mask) {
    Outcome info =
        GdalTools.info(
            mask,
            "-checksum",
            "-mdd",
            "all",
            "--config",
            "GDAL_DISABLE_READDIR_ON_OPEN",
            "EMPTY_DIR");
    Map<?, ?> fields = new HashMap<>((Map<?, ?>) info.json());
    fields.keySet().removeAll(List.of("description", "files"));
    ((Map<?, ?>) fields.get("metadata")).remove("DERIVED_SUBDATASETS");
    ((Map<?, ?>) fields.get("metadata"))
        .values()
        .removeIf(
            domain ->
                ((Map<?, ?>) domain).remove(MaskRecord.KEY) != null
                    && ((Map<?, ?>) domain).isEmpty());
    return fields;
  }

  @Test
  void aSignedCertificateStillVerifies() {
    Outcome result = release.run("certify --verify @/certificate.json --key @/key.pub --json");
    assertThat(List.of("intact", "signatureChecked", "passed"))
        .allMatch(key -> result.json(key).equals(true));
  }

  @Test
  void aNewCertificateHasTheSameKeys() throws IOException {
    String claim = "--tile 64 --deadline 60000 --percentile 50 --frame-size 96x80 --warmUp 0";
    release.run("certify -o @/new-certificate.json" + MODEL + claim).succeeded();
    JsonShape released =
        JsonShape.ofDocument("certificate", Files.readString(release.file("certificate.json")));
    // The new one is not signed.
    List<String> keys =
        released.keys().stream().filter(key -> !key.startsWith(".seal.ed25519")).toList();
    new JsonShape("certificate", keys)
        .assertKeptBy(Files.readString(release.file("new-certificate.json")));
  }

  @Test
  void aRunContinuesItsLogAndRepeatsNoPhoto(@TempDir Path folder) throws IOException {
    FirstRelease copy = FirstRelease.copyTo(folder);
    Files.copy(copy.file("images/scene.tif"), copy.file("images/second.tif"));
    copy.run("run @/images -o @/flight --masks --max-frames 1" + MODEL).succeeded();

    List<String> log = Files.readAllLines(copy.file("flight/frames.jsonl"));
    assertThat(log).hasSize(2).startsWith(FirstRelease.lines("flight/frames.jsonl").get(0));
    JsonShape.ofDocument("frames.jsonl", log.get(0)).assertKeptBy(log.get(1));
    assertThat(Json.tree(log.get(1)).orElseThrow().path("photo").asText()).isEqualTo("second.tif");
    assertThat(copy.file("flight/masks/000000001.tif")).exists();
  }
}
