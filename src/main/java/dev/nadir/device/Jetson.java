package dev.nadir.device;

import dev.nadir.files.SystemFiles;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/**
 * An NVIDIA Jetson board, and its sensors. Each method reads the system's files anew, and its
 * result is empty if the board lacks that sensor.
 *
 * @param root the root of the file system; tests give a folder of made-up files
 * @param compatible the device tree's list of the board's part numbers
 */
public record Jetson(Path root, String model, String compatible) {

  /** The temperature that Linux reports for a sensor that is switched off. */
  private static final long OFFLINE_MILLIDEGREES = -256_000;

  /** This machine, if it is a Jetson. */
  public static Optional<Jetson> current() {
    return under(Path.of("/"));
  }

  static Optional<Jetson> under(Path root) {
    return SystemFiles.text(root.resolve("proc/device-tree/compatible"))
        .filter(text -> text.contains("nvidia,tegra"))
        .map(
            compatible ->
                new Jetson(
                    root,
                    SystemFiles.text(root.resolve("sys/firmware/devicetree/base/model"))
                        .orElse("Jetson"),
                    compatible));
  }

  /**
   * The name of its device profile, from the module's part number. An unknown module gets the
   * profile of the smallest one.
   */
  public String profileName() {
    if (compatible.contains("p3834")) {
      return "agx-thor";
    }
    if (compatible.contains("p3701")) {
      return "agx-orin";
    }
    return compatible.contains("p3767-0000") || compatible.contains("p3767-0001")
        ? "orin-nx"
        : "orin-nano";
  }

  /** The release of Jetson Linux, such as 36.4.3. */
  public Optional<String> release() {
    return findInFile("etc/nv_tegra_release", "R(\\d+) .*?REVISION: ([\\d.]+)")
        .map(found -> found.group(1) + "." + found.group(2));
  }

  /** The power mode's name. Its number means different things on different boards. */
  public Optional<String> powerMode() {
    return findInFile("var/lib/nvpmodel/status", "pmode:(\\d{1,6})")
        .map(found -> powerModeName(Integer.parseInt(found.group(1))));
  }

  private String powerModeName(int id) {
    String declaration = "(?m)^\\s*<\\s*POWER_MODEL\\s+ID=" + id + "\\s+NAME=([^\\s>]+)";
    return findInFile("etc/nvpmodel.conf", declaration)
        .map(found -> found.group(1))
        .orElse("mode " + id);
  }

  /** The current and the highest clock rate of the GPU and of the first CPU core. */
  public Map<String, Double> clocksMhz() {
    Map<String, Double> clocks = new LinkedHashMap<>();
    for (Path node : gpuClockFolders()) {
      SystemFiles.number(node.resolve("cur_freq")).ifPresent(hz -> clocks.put("gpu", hz / 1e6));
      SystemFiles.number(node.resolve("max_freq")).ifPresent(hz -> clocks.put("gpuMax", hz / 1e6));
    }
    Path cpu = root.resolve("sys/devices/system/cpu/cpu0/cpufreq");
    SystemFiles.number(cpu.resolve("scaling_cur_freq"))
        .ifPresent(khz -> clocks.put("cpu", khz / 1e3));
    SystemFiles.number(cpu.resolve("scaling_max_freq"))
        .ifPresent(khz -> clocks.put("cpuMax", khz / 1e3));
    return clocks;
  }

  /**
   * Whether the GPU's clock is held at its highest, as {@code jetson_clocks} does. Otherwise it
   * follows the load, and the first frames after a pause are slow.
   */
  public Optional<Boolean> clocksLocked() {
    return gpuClockFolders().stream()
        .findFirst()
        .flatMap(
            node ->
                SystemFiles.number(node.resolve("min_freq"))
                    .flatMap(
                        lowest ->
                            SystemFiles.number(node.resolve("max_freq")).map(lowest::equals)));
  }

  private List<Path> gpuClockFolders() {
    return SystemFiles.find(root.resolve("sys/class/devfreq"), ".*").stream()
        .filter(
            node ->
                node.endsWith("gpu-gpc-0")
                    || SystemFiles.text(node.resolve("device/of_node/name"))
                        .filter(Set.of("gpu", "ga10b", "gv11b")::contains)
                        .isPresent())
        .toList();
  }

  /**
   * The mode without a power limit, with the command that sets it, if the board has one and is in
   * another.
   */
  public Optional<String> fasterPowerMode() {
    return findInFile(
            "etc/nvpmodel.conf", "(?m)^\\s*<\\s*POWER_MODEL\\s+ID=(\\d+)\\s+NAME=(MAXN[^\\s>]*)")
        .filter(found -> powerMode().filter(mode -> !mode.startsWith("MAXN")).isPresent())
        .map(found -> found.group(2) + " ('sudo nvpmodel -m " + found.group(1) + "')");
  }

  /** The module's serial number. */
  public Optional<String> serialNumber() {
    return SystemFiles.text(root.resolve("proc/device-tree/serial-number"));
  }

  /** Each thermal zone that is online, by its type. */
  public Map<String, Double> temperaturesC() {
    Map<String, Double> zones = new TreeMap<>();
    for (Path zone :
        SystemFiles.find(root.resolve("sys/devices/virtual/thermal"), "thermal_zone\\d+")) {
      SystemFiles.number(zone.resolve("temp"))
          .filter(millidegrees -> millidegrees > OFFLINE_MILLIDEGREES)
          .ifPresent(
              millidegrees ->
                  zones.put(
                      SystemFiles.text(zone.resolve("type")).orElse(zone.getFileName().toString()),
                      millidegrees / 1e3));
    }
    return zones;
  }

  /**
   * The board's power draw: that of its input rail if it has one, and otherwise the sum of its
   * rails. The power monitor's channel 7 is already a sum, so it is left out.
   */
  public Optional<Double> powerW() {
    Map<String, Double> rails = new HashMap<>();
    for (Path label :
        SystemFiles.find(
            root.resolve("sys/bus/i2c/devices"), ".*", "hwmon", "hwmon\\d+", "in[1-6]_label")) {
      char channel = label.getFileName().toString().charAt(2);
      Optional<Long> millivolts =
          SystemFiles.number(label.resolveSibling("in" + channel + "_input"));
      Optional<Long> milliamps =
          SystemFiles.number(label.resolveSibling("curr" + channel + "_input"));
      if (millivolts.isPresent() && milliamps.isPresent()) {
        String rail = SystemFiles.text(label).orElse(label.toString());
        rails.put(rail, millivolts.get() * milliamps.get() / 1e6);
      }
    }
    return Optional.ofNullable(rails.get("VDD_IN"))
        .or(() -> rails.values().stream().reduce(Double::sum));
  }

  private Optional<MatchResult> findInFile(String file, String pattern) {
    return SystemFiles.text(root.resolve(file))
        .flatMap(text -> Pattern.compile(pattern).matcher(text).results().findFirst());
  }
}
