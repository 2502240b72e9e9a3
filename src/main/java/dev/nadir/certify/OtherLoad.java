package dev.nadir.certify;

import dev.nadir.files.SystemFiles;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * The section of a certificate on what else the machine did during the run. Each value is the
 * number of cores that were kept busy, on average.
 *
 * @param stolenCores the time that a virtual machine's host gave to other guests
 * @param programs the busiest other programs, by name
 */
public record OtherLoad(double cores, double stolenCores, Map<String, Double> programs) {
  private static final int MAX_PROGRAMS = 3;
  private static final double NOTABLE_CORES = 0.05;

  /** Linux counts processor time in hundredths of a second. */
  private static final double TICKS_PER_SECOND = 100;

  /** The processor time that was used up to one moment. */
  record Usage(
      long atNs, double busyS, double stolenS, Map<ProcessHandle, Double> secondsByProcess) {
    static Usage now() {
      // After the word "cpu": user, nice, system, idle, iowait, irq, softirq and steal.
      double[] seconds =
          SystemFiles.text(Path.of("/proc/stat"))
              .flatMap(text -> text.lines().findFirst())
              .map(
                  line ->
                      Stream.of(line.split(" +"))
                          .skip(1)
                          .mapToDouble(ticks -> Long.parseLong(ticks) / TICKS_PER_SECOND)
                          .toArray())
              .orElse(new double[8]);
      Map<ProcessHandle, Double> byProcess = new HashMap<>();
      ProcessHandle.allProcesses()
          .forEach(
              process ->
                  process
                      .info()
                      .totalCpuDuration()
                      .ifPresent(used -> byProcess.put(process, used.toMillis() / 1e3)));
      return new Usage(
          System.nanoTime(),
          seconds[0] + seconds[1] + seconds[2] + seconds[5] + seconds[6],
          seconds[7],
          byProcess);
    }
  }

  static OtherLoad between(Usage start, Usage end) {
    double seconds = (end.atNs - start.atNs) / 1e9;
    Map<ProcessHandle, Double> coresByProcess = new HashMap<>();
    end.secondsByProcess.forEach(
        (process, used) ->
            coresByProcess.put(
                process, (used - start.secondsByProcess.getOrDefault(process, 0.0)) / seconds));
    double own = Objects.requireNonNullElse(coresByProcess.remove(ProcessHandle.current()), 0.0);
    Map<String, Double> programs = new LinkedHashMap<>();
    coresByProcess.entrySet().stream()
        .filter(entry -> entry.getValue() >= NOTABLE_CORES)
        .sorted(Map.Entry.<ProcessHandle, Double>comparingByValue().reversed())
        .limit(MAX_PROGRAMS)
        .forEach(
            entry ->
                programs.merge(
                    SystemFiles.text(Path.of("/proc/" + entry.getKey().pid() + "/comm"))
                        .orElse("(ended)"),
                    rounded(entry.getValue()),
                    Double::sum));
    return new OtherLoad(
        rounded((end.busyS - start.busyS) / seconds - own),
        rounded((end.stolenS - start.stolenS) / seconds),
        programs);
  }

  private static double rounded(double cores) {
    return Math.max(0, Math.rint(100 * cores) / 100);
  }
}
