package dev.nadir.kernels;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.device.Processor;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs {@code native/kernels/check}, which sets each kernel against a plain loop. */
class KernelCheckTest {
  private static final Path FOLDER = Path.of("target/kernel-check");
  private static final int LAYERS = 100 * Integer.getInteger("nadir.seeds", 1);

  @BeforeAll
  static void buildWithAddressSanitizer() {
    Needs.ownKernels();
    Outcome.of("bash", "native/kernels/build.sh", "check", FOLDER).succeeded();
  }

  /** The program emulates AVX-VNNI where the processor lacks it. */
  static Stream<Kernels> formsThatRunHere() {
    return Stream.of(Kernels.values())
        .filter(Kernels::areOwn)
        .filter(form -> form.canRunOn(Processor.current()) || form == Kernels.AVX_VNNI);
  }

  @ParameterizedTest
  @MethodSource("formsThatRunHere")
  void everyKernelEqualsAPlainLoopOnRandomLayers(Kernels form) {
    List<String> counts =
        Outcome.of(FOLDER.resolve("check"), form, LAYERS).succeeded().out().lines().toList();
    assertThat(counts)
        .hasSize(4)
        .allSatisfy(line -> assertThat(Integer.parseInt(line.split(" ")[1])).isGreaterThan(20));
  }
}
