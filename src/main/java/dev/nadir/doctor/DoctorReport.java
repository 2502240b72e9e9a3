package dev.nadir.doctor;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.nadir.device.DeviceProfile;
import dev.nadir.device.Jetson;
import dev.nadir.device.Processor;
import dev.nadir.device.Sensors;
import dev.nadir.engine.select.BackendDiagnosis;
import dev.nadir.engine.select.PlanBackend;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.system.UserFolders;
import dev.nadir.system.Version;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that {@code nadir doctor} found. Its JSON is a stored format, which users attach to bug
 * reports.
 *
 * @param selfTest null if no plan was built
 * @param videoDecoder what is tried first for video
 * @param jetson null on other machines
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record DoctorReport(
    int format,
    Software nadir,
    Cpu cpu,
    @JsonUnwrapped BackendDiagnosis.Fields backends,
    Profile profile,
    @Nullable List<SelfTest> selfTest,
    Cache cache,
    Power power,
    String videoDecoder,
    @Nullable JetsonBoard jetson,
    boolean passed) {
  static final int FORMAT = 1;

  /** The versions of Nadir, Java and the operating system. */
  record Software(String version, @Nullable String commit, String java, String system) {
    static Software current() {
      String system =
          String.join(
              " ",
              System.getProperty("os.name"),
              System.getProperty("os.version"),
              System.getProperty("os.arch"));
      return new Software(
          Version.current(), Version.commit().orElse(null), Runtime.version().toString(), system);
    }

    String describe() {
      return version
          + (commit == null ? "" : " (" + commit + ")")
          + " on Java "
          + java
          + ", "
          + system;
    }
  }

  /**
   * The processor, with those of its features that bear on the speed of a network.
   *
   * @param kernels the name of those that compute convolutions on it
   * @param kernelsReason null if they are the fastest form of Nadir's own
   */
  record Cpu(
      String name,
      int cores,
      List<String> features,
      String kernels,
      @Nullable String kernelsReason) {
    private static final List<String> RELEVANT_FEATURES =
        List.of(
            "avx2",
            "avx512f",
            "avx_vnni",
            "avx512_vnni",
            "avx512_bf16",
            "asimd",
            "asimddp",
            "i8mm");

    static Cpu of(Processor processor, KernelChoice choice) {
      List<String> features =
          RELEVANT_FEATURES.stream().filter(processor.features()::contains).toList();
      return new Cpu(
          processor.name(),
          Runtime.getRuntime().availableProcessors(),
          features,
          choice.kernels().toString(),
          choice.reason().orElse(null));
    }

    String describe() {
      return name + ", " + cores + " cores: " + String.join(" ", features);
    }
  }

  /** The device profile that is in use. {@link DeviceProfile} explains the fields. */
  record Profile(
      String name,
      boolean measured,
      List<String> precision,
      int tile,
      int batch,
      int streams,
      int workspaceMb) {
    static Profile of(DeviceProfile profile) {
      return new Profile(
          profile.name(),
          profile.measured(),
          profile.precisions(),
          profile.tilePx(),
          profile.batch(),
          profile.streams(),
          profile.workspaceMb());
    }

    String describe() {
      return name + (measured ? "" : " (its values are not yet measured on the device)");
    }
  }

  /** The folder where plans are kept, and how many it holds. */
  record Cache(String folder, boolean writable, int plans) {
    static Cache current() {
      Path folder = UserFolders.cache().toAbsolutePath();
      // A folder that does not exist yet can be made if its nearest existing parent is writable.
      Path existing = folder;
      while (!Files.exists(existing) && existing.getParent() != null) {
        existing = existing.getParent();
      }
      boolean writable = Files.isDirectory(existing) && Files.isWritable(existing);
      return new Cache(folder.toString(), writable, PlanBackend.countCachedPlans());
    }

    String describe() {
      String problem = writable ? "" : "; it cannot be written, so set NADIR_CACHE";
      return folder + ", " + plans + " plan(s)" + problem;
    }
  }

  /**
   * The settings and sensors that decide how fast the hardware runs. What it does not report is
   * null or empty.
   *
   * @param limitW a graphics card's power limit
   * @param clocksLocked whether a Jetson's GPU is held at its highest clock
   */
  record Power(
      @Nullable String mode,
      @Nullable Double limitW,
      @Nullable Boolean clocksLocked,
      Sensors.Reading sensors,
      List<String> advice) {
    static Power of(Sensors sensors, Optional<Jetson> jetson, Optional<Double> limitW) {
      Sensors.Reading now = sensors.read();
      Optional<Boolean> locked = jetson.flatMap(Jetson::clocksLocked);
      List<String> advice = new ArrayList<>();
      jetson
          .flatMap(Jetson::fasterPowerMode)
          .ifPresent(
              mode ->
                  advice.add("If the supply and the cooling allow it, " + mode + " is faster."));
      if (!locked.orElse(true)) {
        advice.add(
            "The clocks are not locked, so latency varies; 'sudo jetson_clocks' locks them until"
                + " the next restart.");
      }
      if (Boolean.TRUE.equals(now.throttled())) {
        advice.add("A processor is being slowed down now, by heat or by its power limit.");
      }
      return new Power(
          sensors.powerMode().orElse(null), limitW.orElse(null), locked.orElse(null), now, advice);
    }

    /** One line with the values that are known, if any is, and then the advice. */
    List<String> describe() {
      String values =
          Stream.of(
                  Optional.ofNullable(mode).map(name -> "mode " + name),
                  Optional.ofNullable(sensors.temperaturesC().get("gpu"))
                      .map(celsius -> "GPU at " + Math.round(celsius) + " C"),
                  Optional.ofNullable(sensors.clocksMhz().get("gpu"))
                      .map(mhz -> Math.round(mhz) + " MHz"),
                  Optional.ofNullable(sensors.powerW()).map(watts -> Math.round(watts) + " W"),
                  Optional.ofNullable(limitW).map(watts -> "limit " + Math.round(watts) + " W"))
              .flatMap(Optional::stream)
              .collect(Collectors.joining(", "));
      return Stream.concat(Stream.of(values).filter(line -> !line.isEmpty()), advice.stream())
          .toList();
    }
  }

  /** A Jetson's state. What the board does not report is null or empty. */
  record JetsonBoard(
      String model,
      @Nullable String release,
      @Nullable String powerMode,
      Map<String, Double> clocksMhz,
      Map<String, Double> temperaturesC,
      @Nullable Double powerW) {
    static JetsonBoard of(Jetson board) {
      return new JetsonBoard(
          board.model(),
          board.release().orElse(null),
          board.powerMode().orElse(null),
          board.clocksMhz(),
          board.temperaturesC(),
          board.powerW().orElse(null));
    }

    /** A line for each value that is known. */
    List<String> describe() {
      List<String> lines = new ArrayList<>(List.of("model: " + model));
      if (release != null) {
        lines.add("release: " + release);
      }
      if (powerMode != null) {
        lines.add("powerMode: " + powerMode);
      }
      lines.add("clocksMhz: " + clocksMhz);
      lines.add("temperaturesC: " + temperaturesC);
      if (powerW != null) {
        lines.add("powerW: " + powerW);
      }
      return lines;
    }
  }
}
