package dev.nadir.bundle;

import static java.util.Objects.requireNonNull;

import dev.nadir.kernels.KernelLibrary;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Takes the native libraries that Nadir loads, and no others, out of their jars. */
public final class NativeLibraries {
  /** Matches the name of a library that Nadir loads: {@code avutil} for {@code libavutil.so.60}. */
  private static final String LOADED_LIBRARY =
      String.join(
          "|",
          "jnijavacpp",
          "(jni)?opencv_(core|imgproc|imgcodecs)",
          "openblas",
          "gfortran",
          "quadmath",
          "(jni)?(avutil|avcodec|avformat|avdevice|swscale)",
          "avfilter",
          "swresample",
          "va",
          "va-drm",
          "drm",
          "jnicudart",
          "jninvinfer",
          "jninvonnxparser",
          "(jni)?torch",
          "torch_cpu",
          "c10",
          "gomp",
          "onnxruntime(4j_jni)?",
          "jlibdeflate",
          "sqlitejdbc",
          "zstd-jni-.*",
          "jnidispatch");

  /** Each jar has a name of its own for the folder that holds a platform's libraries. */
  private static final Map<String, String> FOLDER_PATTERN_BY_PLATFORM =
      Map.of(
          "linux-x86_64", "(linux-x86_64|linux-x86-64|linux-x64|Linux/x86_64|linux/amd64)",
          "linux-arm64", "(linux-arm64|linux-aarch64|Linux/aarch64|linux/aarch64)");

  private NativeLibraries() {}

  /** Unpacks the libraries of the jars on the class path into the folder that is named. */
  public static void main(String[] arguments) throws IOException {
    unpack(jarsOnClassPath(), thisPlatform(), Path.of(arguments[0]));
    KernelLibrary.unpackInto(Path.of(arguments[0]));
  }

  static List<Path> jarsOnClassPath() {
    return Stream.of(System.getProperty("java.class.path").split(":"))
        .map(Path::of)
        .filter(Files::isRegularFile)
        .toList();
  }

  static String thisPlatform() {
    return System.getProperty("os.arch").equals("aarch64") ? "linux-arm64" : "linux-x86_64";
  }

  /** Whether a jar's entry is native code or belongs to it, for any system. */
  static boolean isNativeEntry(String entry) {
    return entry.matches(
        ".*\\.(so(\\.\\d+)*|dll|pdb|dylib|jnilib|a)|org/bytedeco/\\w+/linux-.*|.*\\.dSYM/.*");
  }

  /** Unpacks a platform's libraries. Returns each one's file name, with the jar that it came in. */
  static Map<String, Path> unpack(List<Path> jars, String platform, Path folder)
      throws IOException {
    String platformFolder = requireNonNull(FOLDER_PATTERN_BY_PLATFORM.get(platform), platform);
    Pattern wanted =
        Pattern.compile("(.*/)?" + platformFolder + "/lib(" + LOADED_LIBRARY + ")\\.so[.\\d]*");
    Map<String, Path> jarByLibrary = new TreeMap<>();
    Files.createDirectories(folder);
    for (Path jar : jars) {
      try (ZipFile zip = new ZipFile(jar.toFile())) {
        for (ZipEntry entry : Collections.list(zip.entries())) {
          // The first test is much quicker than the pattern, and rules out nearly every entry.
          if (entry.getName().contains(".so") && wanted.matcher(entry.getName()).matches()) {
            String name = unpackedName(entry);
            if (jarByLibrary.putIfAbsent(name, jar) == null) {
              Files.copy(zip.getInputStream(entry), folder.resolve(name));
            }
          }
        }
      }
    }
    return jarByLibrary;
  }

  /** Zstandard's library loses the version in its name, so that Nadir need not know that. */
  private static String unpackedName(ZipEntry entry) {
    return entry.getName().replaceFirst(".*/", "").replaceFirst("zstd-jni-.*", "zstd-jni.so");
  }
}
