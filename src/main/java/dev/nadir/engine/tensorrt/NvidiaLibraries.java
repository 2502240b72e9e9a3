package dev.nadir.engine.tensorrt;

import static java.util.Objects.requireNonNull;

import dev.nadir.files.InputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds NVIDIA's libraries. JavaCPP's own search is not used, because it would also demand cuBLAS,
 * cuDNN and NVRTC, and would not say which library is missing.
 *
 * @param folders where to look, in order
 * @param cudaMajor the major version of CUDA that this build of Nadir is for
 * @param tensorRtMajor the same for TensorRT
 */
public record NvidiaLibraries(List<Path> folders, int cudaMajor, int tensorRtMajor) {
  /**
   * One library that Nadir needs.
   *
   * @param label a short name for people, such as "Driver"
   * @param soname its file's name
   * @param problem what is wrong and what to do, if there is no path
   */
  public record Library(String label, String soname, Optional<Path> path, Message problem) {}

  private static final String PATH_VARIABLE = "NADIR_NVIDIA_PATH";

  /** The folders that {@code NADIR_NVIDIA_PATH} lists, or else the usual ones. */
  public static NvidiaLibraries onThisMachine() {
    String listed = System.getProperty("nadir.nvidiaPath", System.getenv(PATH_VARIABLE));
    return new NvidiaLibraries(
        listed == null ? usualFolders() : split(listed),
        builtForMajor("/META-INF/maven/org.bytedeco/cuda/pom.properties"),
        builtForTensorRtMajor());
  }

  /** The major version of TensorRT whose bindings are on the class path: 10 or 11. */
  public static int builtForTensorRtMajor() {
    return builtForMajor("/META-INF/maven/org.bytedeco/tensorrt/pom.properties");
  }

  private static int builtForMajor(String properties) {
    try (InputStream stream = NvidiaLibraries.class.getResourceAsStream(properties)) {
      Properties artifact = new Properties();
      artifact.load(requireNonNull(stream, properties));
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
    String parser = "libnvonnxparser.so." + tensorRtMajor;
    return List.of(
        library(
            "Driver",
            "libcuda.so.1",
            Message.of(
                "no NVIDIA driver is installed (libcuda.so.1 is missing); install one, or use ",
                Setting.BACKEND.to("cpu"))),
        library("CUDA", "libcudart.so." + cudaMajor, Message.of(whyNoCuda())),
        library("TensorRT", "libnvinfer.so." + tensorRtMajor, Message.of(whyNoTensorRt())),
        library(
            "Parser",
            parser,
            Message.of(
                "TensorRT's ONNX parser is missing (" + parser + "); ",
                "install the package libnvonnxparsers" + tensorRtMajor)));
  }

  /**
   * Makes a child process find these same libraries. TensorRT opens its builder's files by their
   * bare names, so their folder must also be on the system's search path.
   */
  void passOnTo(Map<String, String> environment) {
    environment.put(
        PATH_VARIABLE,
        folders.stream()
            .map(folder -> folder.toAbsolutePath().toString())
            .collect(Collectors.joining(":")));
    find("libnvinfer.so." + tensorRtMajor)
        .ifPresent(
            library ->
                environment.merge(
                    "LD_LIBRARY_PATH",
                    realFolderOf(library),
                    (old, added) -> old.isEmpty() ? added : old + ":" + added));
  }

  private static String realFolderOf(Path library) {
    try {
      return String.valueOf(library.toRealPath().getParent());
    } catch (IOException e) {
      throw InputFile.unreadable(library, e);
    }
  }

  private String whyNoCuda() {
    Optional<Integer> supported = installedMajor("libcudart", 12, 13);
    if (supported.isPresent()) {
      return "this Nadir is built for CUDA "
          + cudaMajor
          + ", and the machine has CUDA "
          + supported.get()
          + "; take the bundle for that, or run ./nadir with NADIR_CUDA="
          + supported.get();
    }
    Optional<Integer> unsupported = installedMajor("libcudart", 10, 11, 14);
    if (unsupported.isPresent()) {
      return "the machine has CUDA "
          + unsupported.get()
          + ", and Nadir needs CUDA 12 or 13; install the runtime of one of them";
    }
    return "the CUDA runtime is missing (libcudart.so."
        + cudaMajor
        + "); install CUDA 12 or 13, or name its folder in LD_LIBRARY_PATH";
  }

  private String whyNoTensorRt() {
    Optional<Integer> supported = installedMajor("libnvinfer", 10, 11);
    if (supported.isPresent()) {
      return "this Nadir is built for TensorRT "
          + tensorRtMajor
          + ", and the machine has TensorRT "
          + supported.get()
          + "; take the bundle for that, or run ./nadir with NADIR_TENSORRT="
          + supported.get();
    }
    String remedy =
        "install TensorRT 10.3 or later with 'apt install libnvinfer10 libnvonnxparsers10', or on a"
            + " Jetson JetPack 6.1 or later";
    Optional<Integer> unsupported = installedMajor("libnvinfer", 7, 8, 9, 12);
    if (unsupported.isPresent()) {
      return "the machine has TensorRT "
          + unsupported.get()
          + ", whose interface Nadir cannot use; "
          + remedy;
    }
    return "TensorRT is missing (libnvinfer.so." + tensorRtMajor + "); " + remedy;
  }

  private Library library(String label, String soname, Message problemIfMissing) {
    Optional<Path> path = find(soname);
    return new Library(label, soname, path, path.isPresent() ? Message.of() : problemIfMissing);
  }

  /** The first of these major versions of a library that is installed. */
  private Optional<Integer> installedMajor(String name, Integer... majors) {
    return Stream.of(majors)
        .filter(
            major ->
                find(name + ".so." + major)
                    .or(() -> find(name + ".so." + major + ".0"))
                    .isPresent())
        .findFirst();
  }

  Optional<Path> find(String soname) {
    return folders.stream()
        .map(folder -> folder.resolve(soname))
        .filter(Files::isRegularFile)
        .findFirst()
        .map(Path::toAbsolutePath);
  }
}
