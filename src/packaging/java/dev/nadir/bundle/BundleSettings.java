package dev.nadir.bundle;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.engine.tensorrt.NvidiaLibraries;
import dev.nadir.system.Version;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/**
 * Which bundle to build. {@code pom.xml} passes the values as system properties.
 *
 * @param project the checkout
 * @param target Maven's build folder
 * @param platform {@code linux-x86_64} or {@code linux-arm64}
 * @param cudaVersion the major version of CUDA, 12 or 13
 * @param isNative true for the native image, and false for the portable bundle, which holds Java
 * @param withTraining whether the bundle holds libtorch
 * @param jmodsFolder the modules of another platform's JDK, or an empty text to use this JDK's
 * @param extraModels the names of downloaded models that the bundle carries
 * @param serverGroups the beginnings of the Maven groups whose jars only {@code serve} needs
 */
record BundleSettings(
    Path project,
    Path target,
    String platform,
    String cudaVersion,
    boolean isNative,
    boolean withTraining,
    String jmodsFolder,
    List<String> extraModels,
    List<String> serverGroups) {
  /** Matches the jars on the class path that only the build uses. */
  private static final String BUILD_ONLY_JARS =
      ".*/(org/graalvm/.*|commons-(compress|codec|io|lang3)-[^/]*)";

  BundleSettings {
    if (withTraining && (isNative || !platform.equals("linux-x86_64"))) {
      throw new BadInputException("only the portable bundle for linux-x86_64 can hold training");
    }
  }

  static BundleSettings fromSystemProperties() {
    return new BundleSettings(
        Path.of(property("project")),
        Path.of(property("target")),
        property("platform"),
        property("cuda"),
        property("kind").equals("native"),
        Boolean.parseBoolean(property("training")),
        property("jmods"),
        listProperty("models"),
        listProperty("serverGroups"));
  }

  private static String property(String name) {
    return requireNonNull(System.getProperty("bundle." + name), name);
  }

  private static List<String> listProperty(String name) {
    return Stream.of(property(name).split("[,\\s]+"))
        .filter(item -> !item.isEmpty())
        .distinct()
        .toList();
  }

  /** The archive's name without its extension, such as {@code nadir-0.1.0-linux-arm64-cuda12}. */
  String archiveName() {
    String name = String.join("-", "nadir", Version.current(), platform, "cuda" + cudaVersion);
    if (NvidiaLibraries.builtForTensorRtMajor() > 10) {
      name += "-tensorrt" + NvidiaLibraries.builtForTensorRtMajor();
    }
    return withTraining ? name + "-training" : name;
  }

  /** The folder for the bundle and for the files that its build makes along the way. */
  Path workFolder() {
    return target.resolve("bundle");
  }

  /** The folder that the archive unpacks to. */
  Path home() {
    return workFolder().resolve("nadir-" + Version.current());
  }

  /** Whether the bundle is for the kind of machine that builds it. */
  boolean runsHere() {
    return platform.equals(NativeLibraries.thisPlatform());
  }

  /** The dependencies that the bundle carries, taken from this JVM's class path. */
  List<Path> shippedJars() {
    return NativeLibraries.jarsOnClassPath().stream().filter(this::isShipped).toList();
  }

  private boolean isShipped(Path jar) {
    if (isLibtorch(jar)) {
      return withTraining;
    }
    if (isCommandLineLogger(jar)) {
      return !isNative;
    }
    return !jar.toString().matches(BUILD_ONLY_JARS);
  }

  static boolean isLibtorch(Path jar) {
    return String.valueOf(jar.getFileName()).startsWith("pytorch-");
  }

  static boolean isCommandLineLogger(Path jar) {
    return String.valueOf(jar.getFileName()).startsWith("slf4j-simple-");
  }
}
