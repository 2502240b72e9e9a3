package dev.nadir.engine.tensorrt;

import static java.util.Objects.requireNonNull;

import dev.nadir.files.SystemFiles;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;

/**
 * Where NVIDIA's libraries are. They are found and loaded here, and not by JavaCPP, which would
 * also demand cuBLAS, cuDNN and NVRTC, and would not say which library it missed.
 *
 * @param cudaMajor the CUDA that this build of Nadir is for
 */
public record NvidiaLibraries(List<Path> folders, int cudaMajor) {
  /** One library that Nadir needs: where it is, or what is wrong and what to do. */
  public record Library(String soname, Optional<Path> path, String problem) {}

  static final int TENSORRT_MAJOR = 10;

  /** The folders that {@code NADIR_NVIDIA_PATH} lists, or else the usual ones. */
  public static NvidiaLibraries onThisMachine() {
    String named = System.getProperty("nadir.nvidiaPath", System.getenv("NADIR_NVIDIA_PATH"));
    return new NvidiaLibraries(named == null ? usualFolders() : split(named), flavour());
  }

  private static int flavour() {
    try (InputStream stream =
        NvidiaLibraries.class.getResourceAsStream(
            "/META-INF/maven/org.bytedeco/cuda/pom.properties")) {
      Properties artifact = new Properties();
      artifact.load(requireNonNull(stream, "the cuda jar"));
      return Integer.parseInt(artifact.getProperty("version", "").substring(0, 2));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static List<Path> usualFolders() {
    List<Path> folders =
        new ArrayList<>(split(System.getenv().getOrDefault("LD_LIBRARY_PATH", "")));
    for (Path conf : SystemFiles.find(Path.of("/etc/ld.so.conf.d"), ".*\\.conf")) {
      SystemFiles.text(conf)
          .orElse("")
          .lines()
          .map(String::strip)
          .filter(line -> line.startsWith("/"))
          .map(Path::of)
          .forEach(folders::add);
    }
    String multiarch =
        "/usr/lib/"
            + (System.getProperty("os.arch").equals("aarch64") ? "aarch64" : "x86_64")
            + "-linux-gnu";
    Stream.of(
            multiarch,
            multiarch + "/nvidia",
            multiarch + "/tegra",
            "/usr/lib64",
            "/usr/lib",
            "/usr/lib/wsl/lib")
        .map(Path::of)
        .forEach(folders::add);
    Stream.of("/usr/local", "/opt")
        .forEach(
            prefix ->
                folders.addAll(
                    SystemFiles.find(Path.of(prefix), "(?i)(cuda|tensorrt).*", "lib(64)?")));
    // The toolkit's stub of the driver is for linking, and cannot run anything.
    return folders.stream().filter(folder -> !folder.endsWith("stubs")).distinct().toList();
  }

  private static List<Path> split(String folders) {
    return Stream.of(folders.split(":")).filter(folder -> !folder.isEmpty()).map(Path::of).toList();
  }

  /** The four libraries, in the order in which they are loaded. */
  public List<Library> all() {
    String tensorRt =
        "install TensorRT "
            + TENSORRT_MAJOR
            + ".3 or a later "
            + TENSORRT_MAJOR
            + ".x (on a Jetson: JetPack 6.1 or later)";
    return List.of(
        library(
            "libcuda.so.1",
            "no NVIDIA driver is installed (libcuda.so.1 is missing); install one, or use --backend"
                + " cpu"),
        library(
            "libcudart.so." + cudaMajor,
            other("libcudart", 12, 13)
                .map(
                    major ->
                        "this Nadir is built for CUDA "
                            + cudaMajor
                            + ", and the machine has CUDA "
                            + major
                            + "; take the bundle for that, or run ./nadir with NADIR_CUDA="
                            + major)
                .or(
                    () ->
                        other("libcudart", 10, 11, 14)
                            .map(
                                major ->
                                    "the machine has CUDA "
                                        + major
                                        + ", and Nadir needs CUDA 12 or 13; install the runtime of"
                                        + " one of them"))
                .orElse(
                    "the CUDA runtime is missing (libcudart.so."
                        + cudaMajor
                        + "); install CUDA 12 or 13, or name its folder in LD_LIBRARY_PATH")),
        library(
            "libnvinfer.so." + TENSORRT_MAJOR,
            other("libnvinfer", 7, 8, 9, 11, 12)
                .map(
                    major ->
                        "the machine has TensorRT "
                            + major
                            + ", whose interface Nadir cannot use; "
                            + tensorRt)
                .orElse("TensorRT is missing (libnvinfer.so." + TENSORRT_MAJOR + "); " + tensorRt)),
        library(
            "libnvonnxparser.so." + TENSORRT_MAJOR,
            "TensorRT's ONNX parser is missing (libnvonnxparser.so."
                + TENSORRT_MAJOR
                + "); install the package libnvonnxparsers"
                + TENSORRT_MAJOR));
  }

  private Library library(String soname, String problem) {
    Optional<Path> path = find(soname);
    return new Library(soname, path, path.isPresent() ? "" : problem);
  }

  private Optional<Integer> other(String name, Integer... majors) {
    return Stream.of(majors)
        .filter(
            major ->
                find(name + ".so." + major)
                    .or(() -> find(name + ".so." + major + ".0"))
                    .isPresent())
        .findFirst();
  }

  private Optional<Path> find(String soname) {
    return folders.stream()
        .map(folder -> folder.resolve(soname))
        .filter(Files::isRegularFile)
        .findFirst()
        .map(Path::toAbsolutePath);
  }
}
