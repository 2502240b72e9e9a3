package dev.nadir.engine.select;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.device.DeviceProfile;
import dev.nadir.device.Jetson;
import dev.nadir.device.Sensors;
import dev.nadir.engine.Backend;
import dev.nadir.engine.tensorrt.Gpu;
import dev.nadir.message.Note;
import dev.nadir.options.SegmentOptions;
import java.util.List;
import java.util.Optional;

/**
 * The hardware and library that engines run on. It describes itself, so that reports and
 * certificates need not know which back end it is. Immutable.
 */
public sealed interface Device permits CpuDevice, GpuDevice {
  /** Something that only some devices can do. */
  enum Capability {
    /** Building plans, so that a builder's settings have an effect. */
    BUILD_PLANS,
    /** Launching a network as a CUDA graph. */
    CUDA_GRAPH,
    /** Busy-waiting for results. */
    SPIN_WAIT
  }

  /**
   * Chooses the GPU if it works and the options allow it, and otherwise the CPU.
   *
   * @throws BadInputException if the options demand a back end that does not work here
   */
  static Device select(SegmentOptions options) {
    Optional<DeviceProfile> chosenProfile =
        Optional.ofNullable(options.device()).map(DeviceProfile::load);
    boolean profileForbidsGpu = chosenProfile.isPresent() && !chosenProfile.get().usesGpu();
    if (options.backend() == Backend.CPU
        || (options.backend() == Backend.AUTO && profileForbidsGpu)) {
      return new CpuDevice(
          chosenProfile.orElseGet(CpuDevice::defaultProfile), /* gpuProblem= */ null);
    }
    Gpu gpu;
    try {
      gpu = Gpu.open();
    } catch (NadirException e) {
      if (options.backend() == Backend.TENSORRT) {
        throw new BadInputException("TensorRT", e.message(), e);
      }
      return new CpuDevice(chosenProfile.orElseGet(CpuDevice::defaultProfile), e.message());
    }
    DeviceProfile profile =
        chosenProfile.orElseGet(() -> DeviceProfile.detect(Jetson.current(), gpu.name()));
    return new GpuDevice(
        gpu, options.dlaCore() == null ? profile : profile.withDlaCore(options.dlaCore()));
  }

  /** The back end, for reports. Callers must not act on it. */
  Backend backend();

  /** The settings for this kind of device. */
  DeviceProfile profile();

  boolean supports(Capability capability);

  /** A name that fits in a sentence, such as "the CPU". */
  String shortName();

  /** Sentences for a benchmark's report: the hardware, the library, and where times come from. */
  String describe(int threads);

  /** The name of the GPU that runs the network, if one does. */
  Optional<String> gpuName();

  /** The machine's sensors, with this device's own. */
  default Sensors sensors() {
    return Sensors.current();
  }

  /** The most power that a graphics card may draw, if it says. */
  default Optional<Double> powerLimitW() {
    return Optional.empty();
  }

  /** Whether this is the test suite's imitation of a device, whose timings mean nothing. */
  boolean isStandIn();

  /** Warnings that go with every result from this device. */
  List<Note> notes();

  /** The versions of the inference libraries that are in use. */
  LibraryVersions libraryVersions();
}
