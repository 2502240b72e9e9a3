package dev.nadir.doctor;

import dev.nadir.BadInputException;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.files.SystemFiles;
import dev.nadir.json.Json;
import dev.nadir.message.Passwords;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/**
 * A ZIP file with all that a bug report needs. It takes only what is listed here, so it holds no
 * imagery, model, position, key or token. The names of the user and the machine are hidden.
 */
public final class BugReport {
  private static final int MAX_LOGS = 6;
  private static final int MAX_FILE_BYTES = 1 << 26;
  private static final List<String> SYSTEM_FILES =
      List.of(
          "/etc/os-release",
          "/etc/nv_tegra_release",
          "/etc/nvpmodel.conf",
          "/proc/driver/nvidia/version",
          "/proc/meminfo",
          "/proc/swaps");
  private static final List<String> VARIABLES =
      List.of(
          "NADIR_CUDA",
          "NADIR_TENSORRT",
          "NADIR_NVIDIA_PATH",
          "NADIR_KERNELS",
          "NADIR_DECODER",
          "NADIR_CACHE",
          "LD_LIBRARY_PATH",
          "CUDA_VISIBLE_DEVICES",
          "JAVA_HOME");
  private static final Path PACKAGE_LIST = Path.of("/var/lib/dpkg/status");
  private static final Pattern NVIDIA_PACKAGE =
      Pattern.compile(
          "(?m)^Package: (\\S*(?:nvidia|nvinfer|nvonnx|cuda|tensorrt)\\S*)\\n"
              + "(?:.+\\n"
              + ")*?Version: (.+)");

  private BugReport() {}

  /** Writes the file. {@code findings} are the lines that doctor prints. */
  public static void write(
      DoctorReport report, List<String> findings, Path file, boolean overwrite) {
    Map<String, String> texts = new LinkedHashMap<>();
    texts.put("doctor.txt", String.join("\n", findings));
    texts.put("doctor.json", Json.write(report));
    texts.put(
        "environment.txt",
        VARIABLES.stream()
            .filter(System.getenv()::containsKey)
            .map(name -> name + "=" + System.getenv(name))
            .collect(Collectors.joining("\n")));
    texts.put(
        "packages.txt",
        NVIDIA_PACKAGE
            .matcher(textOf(PACKAGE_LIST))
            .results()
            .map(found -> found.group(1) + " " + found.group(2))
            .collect(Collectors.joining("\n")));
    SYSTEM_FILES.forEach(
        name ->
            SystemFiles.text(Path.of(name)).ifPresent(text -> texts.put("system" + name, text)));
    PlanBackend.buildLogs().stream()
        .sorted(Comparator.comparingLong((Path log) -> log.toFile().lastModified()).reversed())
        .limit(MAX_LOGS)
        .forEach(log -> texts.put("builds/" + InputFile.stem(log) + ".txt", textOf(log)));

    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream zip = new ZipOutputStream(bytes)) {
      for (Map.Entry<String, String> text : texts.entrySet()) {
        zip.putNextEntry(new ZipEntry(text.getKey()));
        zip.write((withoutPrivateWords(text.getValue()) + "\n").getBytes(StandardCharsets.UTF_8));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    OutputFile.write(file, overwrite, bytes.toByteArray());
  }

  private static String textOf(Path file) {
    try {
      return InputFile.lenientText(file, MAX_FILE_BYTES);
    } catch (BadInputException missingOrTooLarge) {
      return "";
    }
  }

  /**
   * A Jetson's user and host are often called "nvidia" or "ubuntu", so the names are hidden only
   * where they stand for the user: in a path, and around an @.
   */
  private static String withoutPrivateWords(String text) {
    String home = System.getProperty("user.home");
    String hidden = home.length() > 1 ? text.replace(home, "~") : text;
    return hidden
        .replaceAll("/(home|media|run/media)/[^/\\s\"]+", "/$1/USER")
        .lines()
        .map(Passwords::hide)
        .map(line -> line.replaceAll("\\b[\\w.-]++@[\\w.-]+", "USER@HOST"))
        .collect(Collectors.joining("\n"));
  }
}
