package dev.nadir.system;

import static java.util.Objects.requireNonNull;

import dev.nadir.NadirException;
import dev.nadir.annotation.Internal;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * Finds the files that come with Nadir. In a bundle (a download that is ready to run) they are in
 * folders beside the program. When Nadir is used as a library they are in its jars.
 */
@Internal
public final class Installation {
  private static final String HOME_PROPERTY = "nadir.home";
  private static final String LIBRARIES_PROPERTY = "nadir.lib";

  private static volatile boolean ownsProcess;

  private Installation() {}

  /** True in Nadir's own programs, and false when it is a library in someone else's program. */
  public static boolean ownsProcess() {
    return ownsProcess;
  }

  /** Whether this process is the executable that GraalVM compiled ahead of time, and not a JVM. */
  public static boolean isNativeImage() {
    return System.getProperty("org.graalvm.nativeimage.imagecode") != null;
  }

  /** The native image's own file. */
  static Path executable() {
    try {
      return Path.of("/proc/self/exe").toRealPath();
    } catch (IOException e) {
      throw new NadirException("Nadir cannot find its own folder, as /proc is not mounted", e);
    }
  }

  /**
   * Makes native libraries load from Nadir's folder of libraries, if it has one, so that none is
   * unpacked from a jar. It sets system properties for the whole JVM, so only Nadir's own programs
   * call it, before they load any library.
   */
  public static void configureNativeLibraries() {
    ownsProcess = true;
    // JavaCPP would otherwise read the process's size at each allocation, and refuse more than a
    // multiple of the heap.
    System.setProperty("org.bytedeco.javacpp.maxPhysicalBytes", "0");
    System.setProperty("org.bytedeco.javacpp.maxBytes", "0");
    if (isNativeImage()) {
      Path home = executable().resolveSibling("..").normalize();
      NativeImageEnvironment.setDefault("OPENBLAS_NUM_THREADS", "1");
      NativeImageEnvironment.setDefault("OPENCV_LOG_LEVEL", "SILENT");
      System.setProperty(HOME_PROPERTY, home.toString());
      System.setProperty(LIBRARIES_PROPERTY, home.resolve("lib").toString());
    }
    libraries().ifPresent(Installation::loadLibrariesFrom);
  }

  private static void loadLibrariesFrom(Path folder) {
    for (String property :
        List.of(
            "onnxruntime.native.path",
            "jlibdeflate.library.path",
            "org.sqlite.lib.path",
            "jna.boot.library.path")) {
      System.setProperty(property, folder.toString());
    }
    System.setProperty("ZstdNativePath", folder.resolve("libzstd-jni.so").toString());
    System.setProperty("jna.nounpack", "true");
    System.setProperty(NativeLibraryLoader.LOAD_LIBRARIES_PROPERTY, "false");
  }

  /** The bundle's folder, if Nadir runs from a bundle. */
  public static Optional<Path> home() {
    return Optional.ofNullable(System.getProperty(HOME_PROPERTY)).map(Path::of);
  }

  /** The folder of unpacked native libraries, if there is one. */
  public static Optional<Path> libraries() {
    return Optional.ofNullable(System.getProperty(LIBRARIES_PROPERTY)).map(Path::of);
  }

  /** A file of Nadir's jar that only some builds have. The native image has none. */
  public static Optional<byte[]> readIfBuilt(String name) throws IOException {
    try (InputStream stream = Installation.class.getResourceAsStream("/dev/nadir/" + name)) {
      return stream == null ? Optional.empty() : Optional.of(stream.readAllBytes());
    }
  }

  /** A file that comes with Nadir, such as {@code engines/dsanet32.onnx}. */
  public static byte[] read(String name) {
    String home = System.getProperty(HOME_PROPERTY);
    try (InputStream stream =
        home == null
            ? Installation.class.getResourceAsStream("/dev/nadir/" + name)
            : Files.newInputStream(Path.of(home, name))) {
      return requireNonNull(stream, name).readAllBytes();
    } catch (IOException e) {
      throw new NadirException(
          name + " is missing from Nadir's folder, or cannot be read; unpack the bundle again", e);
    }
  }
}
