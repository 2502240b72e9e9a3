package dev.nadir.benchmark;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** What Linux reports about the processor and about a process's memory. */
final class Machine {
  private static final Path CPU_INFO = Path.of("/proc/cpuinfo");

  private Machine() {}

  /** Whether the processor has the vector neural network instructions, which speed up INT8. */
  static boolean hasVnni() throws IOException {
    return Files.readString(CPU_INFO).contains("_vnni");
  }

  static String describeProcessor() throws IOException {
    String model =
        Files.readAllLines(CPU_INFO).stream()
            .filter(line -> line.matches("(model name|cpu family|model)\\s*:.*"))
            .distinct()
            .map(line -> line.replaceAll("\\s+", " "))
            .collect(Collectors.joining("; "));
    int cores = Runtime.getRuntime().availableProcessors();
    return model + "; " + cores + " cores; " + (hasVnni() ? "with" : "no") + " VNNI";
  }

  /** The processor time that some of this JVM's living threads have used. */
  static long processorTimeNs(Predicate<Thread> counted) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(counted)
        .mapToLong(thread -> ManagementFactory.getThreadMXBean().getThreadCpuTime(thread.getId()))
        .sum();
  }

  /** The memory that a running process holds now. */
  static double residentMb(Process process) throws IOException {
    return statusMb(process, "VmRSS");
  }

  /** The most memory that a running process has held. */
  static double peakResidentMb(Process process) throws IOException {
    return statusMb(process, "VmHWM");
  }

  static double kibToMb(double kibibytes) {
    return kibibytes * 1024 / 1e6;
  }

  private static double statusMb(Process process, String field) throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/" + process.pid() + "/status"))) {
      if (line.startsWith(field)) {
        return kibToMb(Double.parseDouble(line.replaceAll("\\D", "")));
      }
    }
    return 0;
  }
}
