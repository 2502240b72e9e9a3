package dev.nadir.engine.tensorrt;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.cli.Cli;
import dev.nadir.files.Float16;
import dev.nadir.testing.Images;
import dev.nadir.testing.Outcome;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MissingLibrariesTest {
  @TempDir Path folder;

  @Test
  void withNoDriverTensorRtIsRefusedAutoSaysWhyAndDoctorAgrees() {
    Path image = Images.write(folder.resolve("a.png"), 9, 9, (x, y) -> 0);
    Cli.run("segment", image, "-o", folder.resolve("m.tif"), "--backend", "tensorrt")
        .refused("no NVIDIA driver", "libcuda.so.1");
    Cli.run("build").refused("no NVIDIA driver");
    assertThat(Cli.names(folder)).containsExactly("a.png");
    assertThat(Cli.run("segment", image, "-o", folder.resolve("m.tif")).succeeded().out())
        .contains("on cpu", "no NVIDIA driver");
    assertThat(Cli.run("doctor").succeeded().out())
        .contains(
            "no NVIDIA driver", "libnvinfer.so.10", "libnvonnxparser.so.10", "runs on the CPU");
    assertThat(Cli.run("doctor", "--backend", "tensorrt").code()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({
    "libcudart.so.13, 1, NADIR_CUDA=13",
    "libcudart.so.11.0, 1, has CUDA 11",
    "libnvinfer.so.8, 2, has TensorRT 8",
    "libnvinfer.so.11, 2, NADIR_TENSORRT=11",
    "libnvinfer.so.10, 3, libnvonnxparsers10"
  })
  void aLibraryOfTheWrongVersionIsNamedWithItsRemedy(String present, int index, String message)
      throws IOException {
    Files.createFile(folder.resolve(present));
    assertThat(new NvidiaLibraries(List.of(folder), 12, 10).all().get(index).problem().toString())
        .contains(message);
  }

  @Test
  void aLibraryThatCannotBeLoadedIsNamed() throws IOException {
    for (NvidiaLibraries.Library library : NvidiaLibraries.onThisMachine().all()) {
      Files.copy(Path.of("/bin/true"), folder.resolve(library.soname()));
    }
    Outcome.of(Cli.process(List.of("-Dnadir.nvidiaPath=" + folder), "build"))
        .refused("libcuda.so.1", "cannot be loaded");
  }

  @Test
  void everyFloat16SurvivesARoundTripThroughFloat() {
    assertThat(
            IntStream.range(1, 0x7c00)
                .filter(
                    bits ->
                        Float16.fromFloat(Float16.toFloat((short) bits)) != bits
                            || Float16.fromFloat(-Float16.toFloat((short) bits))
                                != (short) (bits | 0x8000)))
        .isEmpty();
    assertThat(
            List.of(
                Float16.fromFloat(0),
                Float16.fromFloat(1),
                Float16.fromFloat(0.1f),
                Float16.fromFloat(1e6f)))
        .containsExactly((short) 0, (short) 0x3c00, (short) 0x2e66, (short) 0x7c00);
  }
}
