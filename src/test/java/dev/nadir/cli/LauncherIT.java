package dev.nadir.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.nadir.testing.Images;
import dev.nadir.testing.Needs;
import dev.nadir.testing.Outcome;
import dev.nadir.testing.Program;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Starts Nadir as users of a checkout do: with {@code ./nadir}, or from the Quarkus application.
 */
class LauncherIT {
  @TempDir Path folder;

  @Test
  void theLauncherBuildsWhenNeededAndRunsFromAnywhere() throws IOException {
    Needs.program("mvn");
    Path clone = Files.createDirectory(folder.resolve("a clone"));
    Outcome.of(
            "cp",
            "-r",
            "nadir",
            "pom.xml",
            ".mvn",
            "src",
            "native",
            "engines",
            "device-config",
            clone)
        .succeeded();
    Path link = Files.createSymbolicLink(folder.resolve("link"), clone.resolve("nadir"));
    Images.write(folder.resolve("@поле 1.PNG"), 70, 50, Images.patches(1, 9));
    ProcessBuilder segment =
        new ProcessBuilder(
                link.toString(), "segment", "@поле 1.PNG", "-o", "ü.tif", "--json", "--force")
            .directory(folder.toFile());
    segment
        .environment()
        .putAll(Map.of("LC_ALL", "C", "NADIR_CUDA", "13", "NADIR_NVIDIA_PATH", folder.toString()));
    segment.environment().put("CXX", "no-such-compiler");

    segment.environment().put("JAVA_HOME", oldJdk().toString());

    Outcome first = Outcome.of(segment);
    assertThat(first.out()).hasLineCount(1);
    assertThat(first.json("input")).isEqualTo("@поле 1.PNG");
    assertThat(first.err()).contains("Building").containsOnlyOnce("no C++ compiler");
    assertThat(first.json("kernels")).isEqualTo("onnxruntime");
    assertThat(folder.resolve("ü.tif")).exists();
    assertThat(Files.readString(clone.resolve("target/launcher/cuda13/dependencies")))
        .contains("opencv", "cuda-13", "jackson-databind", "slf4j-simple")
        .doesNotContain("pytorch", "quarkus", "jboss", "jackson-datatype", "jackson-module");
    assertThat(Outcome.of(segment).succeeded().err()).isEmpty();
    assertThat(Outcome.of(inSameEnvironment(segment, link, "serve", "--help")).succeeded().err())
        .as("serve needs no build of its own")
        .isEmpty();

    Files.writeString(clone.resolve("src/main/java/dev/nadir/Broken.java"), "not Java");
    Outcome broken = Outcome.of(segment);
    assertThat(broken).extracting(Outcome::code, Outcome::out).containsExactly(1, "");
    assertThat(broken.err()).contains("Broken.java", "the build failed");
  }

  /** Java 11, which is the default on JetPack 6. */
  private Path oldJdk() throws IOException {
    Path bin = Files.createDirectories(folder.resolve("jdks/11/bin"));
    for (String program : List.of("java", "javac")) {
      Files.copy(Path.of("/bin/false"), bin.resolve(program));
    }
    return Files.writeString(bin.resolveSibling("release"), "JAVA_VERSION=\"11.0.25\"\n")
        .getParent();
  }

  @Test
  void withOnlyAnOldJdkTheLauncherNamesThePackage() throws IOException {
    Path old = oldJdk();
    ProcessBuilder launcher = new ProcessBuilder("./nadir", "doctor");
    launcher
        .environment()
        .putAll(
            Map.of(
                "JAVA_HOME",
                old.toString(),
                "NADIR_JDKS",
                old.getParent().toString(),
                "PATH",
                old + "/bin:" + System.getenv("PATH")));
    Outcome refused = Outcome.of(launcher);
    assertThat(refused.code()).isEqualTo(1);
    assertThat(refused.err()).hasLineCount(1).contains("apt install openjdk-17-jdk-headless");
  }

  private static ProcessBuilder inSameEnvironment(ProcessBuilder original, Object... command) {
    ProcessBuilder other = new ProcessBuilder(Outcome.words(command));
    other.environment().putAll(original.environment());
    return other;
  }

  @Test
  void theQuarkusApplicationRunsTheSameCommands() {
    Outcome demo = Program.run("demo", "-o", folder, "--backend", "cpu", "--json");
    assertThat(demo.json("model")).isEqualTo("dsanet32");
    assertThat(folder.resolve("preview.png")).exists();
  }
}
