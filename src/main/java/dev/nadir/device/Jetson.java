package dev.nadir.device;

import dev.nadir.files.SystemFiles;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * A Jetson board, and its sensors. Each reading is taken when it is asked for, and is empty where
 * the board lacks it.
 *
 * @param root the root of the file system
 */
public record Jetson(Path root, String model, String compatible) {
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

  /** Its profile, by the module's part number. An unknown module gets the most modest. */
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
    return match("etc/nv_tegra_release", "R(\\d+) .*?REVISION: ([\\d.]+)")
        .map(found -> found.group(1) + "." + found.group(2));
  }

  /** The power mode's name. Its number means different things on different boards. */
  public Optional<String> powerMode() {
    return match("var/lib/nvpmodel/status", "pmode:(\\d{1,6})")
        .map(found -> Integer.parseInt(found.group(1)))
        .map(
            id ->
                match(
                        "etc/nvpmodel.conf",
                        "(?m)^\\s*<\\s*POWER_MODEL\\s+ID=" + id + "\\s+NAME=([^\\s>]+)")
                    .map(found -> found.group(1))
                    .orElse("mode " + id));
  }

  /** The present and the highest clock of the GPU and of the first CPU core. */
  public Map<String, Double> clocksMhz() {
    Map<String, Double> clocks = new LinkedHashMap<>();
    for (Path node : SystemFiles.find(root.resolve("sys/class/devfreq"), ".*")) {
      if (node.endsWith("gpu-gpc-0")
          || SystemFiles.text(node.resolve("device/of_node/name"))
              .filter(Set.of("gpu", "ga10b", "gv11b")::contains)
              .isPresent()) {
        SystemFiles.number(node.resolve("cur_freq")).ifPresent(hz -> clocks.put("gpu", hz / 1e6));
        SystemFiles.number(node.resolve("max_freq"))
            .ifPresent(hz -> clocks.put("gpuMax", hz / 1e6));
      }
    }
    Path cpu = root.resolve("sys/devices/system/cpu/cpu0/cpufreq");
    SystemFiles.number(cpu.resolve("scaling_cur_freq"))
        .ifPresent(khz -> clocks.put("cpu", khz / 1e3));
    SystemFiles.number(cpu.resolve("scaling_max_freq"))
        .ifPresent(khz -> clocks.put("cpuMax", khz / 1e3));
    return clocks;
  }

  /** Each thermal zone that is online, by its type. */
  public Map<String, Double> temperaturesC() {
    Map<String, Double> zones = new TreeMap<>();
    for (Path zone :
        SystemFiles.find(root.resolve("sys/devices/virtual/thermal"), "thermal_zone\\d+")) {
      SystemFiles.number(zone.resolve("temp"))
          .filter(milli -> milli > OFFLINE_MILLIDEGREES)
          .ifPresent(
              milli ->
                  zones.put(
                      SystemFiles.text(zone.resolve("type")).orElse(zone.getFileName().toString()),
                      milli / 1e3));
    }
    return zones;
  }

  /**
   * The board's power: its input rail where it has one, and else the sum of its rails. Channel 7 is
   * a sum, and no rail.
   */
  public Optional<Double> powerW() {
    Map<String, Double> rails = new HashMap<>();
    for (Path label :
        SystemFiles.find(
            root.resolve("sys/bus/i2c/devices"), ".*", "hwmon", "hwmon\\d+", "in[1-6]_label")) {
      char channel = label.getFileName().toString().charAt(2);
      SystemFiles.number(label.resolveSibling("in" + channel + "_input"))
          .flatMap(
              mv ->
                  SystemFiles.number(label.resolveSibling("curr" + channel + "_input"))
                      .map(ma -> mv * ma / 1e6))
          .ifPresent(watts -> rails.put(SystemFiles.text(label).orElse(label.toString()), watts));
    }
    return Optional.ofNullable(rails.get("VDD_IN"))
        .or(() -> rails.values().stream().reduce(Double::sum));
  }

  private Optional<java.util.regex.MatchResult> match(String file, String pattern) {
    return SystemFiles.text(root.resolve(file))
        .flatMap(text -> Pattern.compile(pattern).matcher(text).results().findFirst());
  }
}
