package dev.nadir.engine.tensorrt;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import dev.nadir.NadirException;
import dev.nadir.device.Sensors;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;

/**
 * A GPU's own sensors, through the NVIDIA Management Library (NVML), which comes with the driver.
 * It is thread-safe, and stays loaded.
 */
public final class Nvml {
  private static final int SUCCESS = 0;
  private static final int CORE_SENSOR = 0;
  private static final int COMPUTE_CLOCK = 1;

  /**
   * The reasons for a lower clock that mean trouble: the power cap, the hardware's own brakes, and
   * heat. The other bits are for an idle GPU and for clocks that were set.
   */
  private static final long THROTTLING_REASONS = 0x4 | 0x8 | 0x20 | 0x40 | 0x80;

  private final NativeLibrary library;
  private final Pointer device;

  private Nvml(NativeLibrary library, Pointer device) {
    this.library = library;
    this.device = device;
  }

  /**
   * The sensors of the GPU that {@link Gpu#open} found; nothing if NVML is missing or does not know
   * it.
   */
  public static Optional<Nvml> open() {
    Optional<Path> file = NvidiaLibraries.onThisMachine().find("libnvidia-ml.so.1");
    if (file.isEmpty()) {
      return Optional.empty();
    }
    try {
      NativeLibrary library = NativeLibrary.getInstance(file.get().toString());
      long[] handle = new long[1];
      boolean found =
          call(library, "nvmlInit_v2")
              && call(library, "nvmlDeviceGetHandleByPciBusId_v2", Gpu.busAddress(), handle);
      return found ? Optional.of(new Nvml(library, new Pointer(handle[0]))) : Optional.empty();
    } catch (UnsatisfiedLinkError | NadirException unusable) {
      return Optional.empty();
    }
  }

  private static boolean call(NativeLibrary library, String function, Object... arguments) {
    try {
      return library.getFunction(function).invokeInt(arguments) == SUCCESS;
    } catch (UnsatisfiedLinkError notInThisDriver) {
      return false;
    }
  }

  /** Reads the sensors now. One that the card lacks is left out. */
  public Sensors.Reading read() {
    Map<String, Double> temperaturesC = new LinkedHashMap<>();
    number("nvmlDeviceGetTemperature", CORE_SENSOR)
        .ifPresent(celsius -> temperaturesC.put("gpu", celsius));
    Map<String, Double> clocksMhz = new LinkedHashMap<>();
    number("nvmlDeviceGetClockInfo", COMPUTE_CLOCK).ifPresent(mhz -> clocksMhz.put("gpu", mhz));
    number("nvmlDeviceGetMaxClockInfo", COMPUTE_CLOCK)
        .ifPresent(mhz -> clocksMhz.put("gpuMax", mhz));
    long[] reasons = new long[1];
    boolean knowsReasons =
        call(library, "nvmlDeviceGetCurrentClocksEventReasons", device, reasons)
            || call(library, "nvmlDeviceGetCurrentClocksThrottleReasons", device, reasons);
    return new Sensors.Reading(
        temperaturesC,
        clocksMhz,
        watts("nvmlDeviceGetPowerUsage").orElse(null),
        knowsReasons ? (reasons[0] & THROTTLING_REASONS) != 0 : null);
  }

  /** The most power that the card may draw. A laptop lowers it on battery. */
  public Optional<Double> powerLimitW() {
    return watts("nvmlDeviceGetEnforcedPowerLimit");
  }

  private Optional<Double> watts(String function) {
    int[] milliwatts = new int[1];
    return call(library, function, device, milliwatts)
        ? Optional.of(milliwatts[0] / 1e3)
        : Optional.empty();
  }

  private Optional<Double> number(String function, int which) {
    int[] value = new int[1];
    return call(library, function, device, which, value)
        ? Optional.of((double) value[0])
        : Optional.empty();
  }
}
