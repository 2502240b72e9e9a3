package dev.nadir.folder;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.files.Sha256;
import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.TestModel;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderTest {
  @TempDir Path in;
  @TempDir Path work;

  private Path out;
  private Path model;

  @BeforeEach
  void writeInputs() {
    Stream.of("a.png", "a.jpg", "поле 2.png")
        .forEach(name -> Images.write(in.resolve(name), 40, 30, (x, y) -> 0xff0000));
    out = work.resolve("masks");
    model =
        TestModel.anySize().blur(1, 1, 0).metadata("tile_size", "64").save(work.resolve("m.onnx"));
  }

  private Outcome run(Object... options) {
    return Cli.run("segment", in, "-o", out, "--model", model, "--json", List.of(options));
  }

  private List<Object> counts(Object... options) {
    Outcome run = new Outcome(0, run(options).out(), "");
    return List.of(run.json("segmented"), run.json("skipped"), run.json("failed"));
  }

  @Test
  void goesOnPastABadFileAndThenSkipsWhatIsFinished() throws IOException {
    Files.writeString(in.resolve("b.TIF"), "no image");
    Files.writeString(in.resolve("notes.txt"), "not one either");
    Outcome first = run("--preview", "look.jpg");
    assertThat(first.code()).isEqualTo(2);
    assertThat(first.err()).contains("b.TIF: is not an image");
    assertThat(Cli.names(out))
        .contains("a.jpg.tif.aux.xml")
        .filteredOn(name -> !name.endsWith(".aux.xml"))
        .containsExactly(
            ".nadir-segment.jsonl",
            "a.jpg.look.jpg",
            "a.jpg.tif",
            "a.png.look.jpg",
            "a.png.tif",
            "поле 2.look.jpg",
            "поле 2.tif");
    assertThat(counts("--preview", "look.jpg")).containsExactly(0, 3, 1);
    Files.delete(out.resolve("a.png.look.jpg"));
    Files.delete(in.resolve("b.TIF"));
    assertThat(counts("--preview", "look.jpg", "--threads", 1)).containsExactly(1, 2, 0);
  }

  @Test
  void itsOwnMasksAreRedoneForANewInputModelOrOptionAndOthersNeedForce() throws IOException {
    assertThat(counts()).containsExactly(3, 0, 0);
    Images.write(in.resolve("a.png"), 41, 30, (x, y) -> 0);
    assertThat(counts()).containsExactly(1, 2, 0);
    assertThat(counts("--bands", "3,2,1")).containsExactly(3, 0, 0);
    Files.writeString(
        out.resolve(".nadir-segment.jsonl"), "\n{\"format\": 1, \"rec", StandardOpenOption.APPEND);
    TestModel.anySize().blur(3, 1, 1).save(model);
    Files.writeString(out.resolve("a.png.tif"), "edited by hand");
    assertThat(counts()).containsExactly(2, 0, 1);
    assertThat(run().err()).contains("a.png.tif", "--force");
    assertThat(out.resolve("a.png.tif")).hasContent("edited by hand");
    assertThat(counts("--force")).containsExactly(3, 0, 0);
    assertThat(counts()).containsExactly(0, 3, 0);
  }

  @Test
  void aStatedPixelSizeRedoesTheMasks() {
    assertThat(counts()).containsExactly(3, 0, 0);
    assertThat(counts("--image-gsd", 5)).containsExactly(3, 0, 0);
    assertThat(counts("--image-gsd", 5)).containsExactly(0, 3, 0);
  }

  /** The recipes are those that Nadir 0.1.0 recorded for these files and this model. */
  @Test
  void ofWhatAnEarlierNadirFinishedOnlyThePhotoThatItsTagsPlaceIsRedone() throws IOException {
    in = Files.createDirectory(work.resolve("photos"));
    StringBuilder record = new StringBuilder();
    for (String[] photo :
        new String[][] {
          {"drone_dji_0024", "f629f8b730c8a3136cc4e48ae6040e0adb50e3e123c9f179dcac7b2e4c045dfc"},
          {
            "drone_dji_p4p_cropped",
            "77f12de8384fbc763a158a85951fb9349ba858e0464fb27f18e9c2fca610f411"
          }
        }) {
      Files.setLastModifiedTime(
          Files.copy(Needs.shared("rasters/" + photo[0] + ".jpg"), in.resolve(photo[0] + ".jpg")),
          FileTime.fromMillis(0));
      Path mask = Files.writeString(Files.createDirectories(out).resolve(photo[0] + ".tif"), "old");
      record.append(
          "{\"format\":1,\"recipe\":\"%s\",\"files\":{\"%s\":\"%s\"}}\n"
              .formatted(photo[1], mask.getFileName(), Sha256.hexOf(mask)));
    }
    Files.writeString(out.resolve(".nadir-segment.jsonl"), record);
    Object[] options = {"--backend", "cpu", "--tile", 512};
    assertThat(counts(options)).containsExactly(1, 1, 0);
    assertThat(out.resolve("drone_dji_p4p_cropped.tif")).hasContent("old");
    assertThat(counts(options)).containsExactly(0, 2, 0);
  }

  @Test
  void aRecordInFormatOneStillOwnsItsFile() throws IOException {
    Path old = Files.writeString(Files.createDirectory(out).resolve("a.png.tif"), "old");
    Files.writeString(
        out.resolve(".nadir-segment.jsonl"),
        "{\"format\":1,\"recipe\":\"0\",\"files\":{\"a.png.tif\":\"" + Sha256.hexOf(old) + "\"}}");
    assertThat(counts()).containsExactly(3, 0, 0);
    Cli.run("segment", in, "-o", in).refused("input folder");
  }
}
