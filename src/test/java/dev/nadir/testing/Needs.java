package dev.nadir.testing;

import dev.nadir.device.Processor;
import dev.nadir.kernels.Kernels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;

/**
 * What a test needs from outside the project. When it is missing the test skips, but in CI it
 * fails.
 */
public final class Needs {
  private Needs() {}

  public static Path shared(String relative) {
    Path path = Path.of("../shared").resolve(relative).toAbsolutePath().normalize();
    require(Files.exists(path), "../shared/" + relative + " is missing");
    return path;
  }

  public static String program(String name) {
    require(
        Stream.of(System.getenv("PATH").split(":"))
            .anyMatch(folder -> Files.isExecutable(Path.of(folder).resolve(name))),
        name + " is not installed");
    return name;
  }

  /** Debian's Python, which has GDAL and numpy. */
  public static String python() {
    String python = program("/usr/bin/python3");
    require(
        Outcome.of(python, "-c", "import osgeo_utils, numpy").code() == 0,
        "python3-gdal and python3-numpy are not installed");
    return python;
  }

  public static void require(boolean met, String reason) {
    if (!met && "true".equals(System.getenv("CI"))) {
      throw new AssertionError(reason);
    }
    Assumptions.assumeTrue(met, reason);
  }

  /** The build makes Nadir's kernels only if it finds a compiler. */
  public static void ownKernels() {
    program("c++");
    require(Kernels.AVX2.canRunOn(Processor.current()), "Nadir's kernels need AVX2");
  }

  public static void libtorch() {
    require(System.getProperty("os.arch").equals("amd64"), "libtorch is only for x86-64");
  }
}
