package dev.nadir.engine.select;

import dev.nadir.device.DeviceProfile;
import dev.nadir.device.Jetson;
import dev.nadir.device.Sensors;
import dev.nadir.engine.Backend;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.tensorrt.Gpu;
import dev.nadir.engine.tensorrt.Nvml;
import dev.nadir.engine.tensorrt.TensorRtEngine;
import dev.nadir.message.Note;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** An NVIDIA GPU, with TensorRT. */
record GpuDevice(Gpu gpu, DeviceProfile profile) implements Device {
  /** How to run a plan here. Only a stream of many tiles gains from several batches in flight. */
  TensorRtEngine.Settings settingsFor(Workload workload) {
    int streams = workload == Workload.MANY_TILES ? profile.streams() : 1;
    return new TensorRtEngine.Settings(streams, profile.cudaGraphs(), profile.dlaCore());
  }

  /** How to run a plan for a few trial tiles. */
  TensorRtEngine.Settings trialSettings() {
    return new TensorRtEngine.Settings(1, /* cudaGraphs= */ false, profile.dlaCore());
  }

  /** Whether the network runs on one of a Jetson's deep-learning accelerators (DLAs). */
  boolean usesDla() {
    return profile.dlaCore() != DeviceProfile.NO_DLA;
  }

  @Override
  public Backend backend() {
    return Backend.TENSORRT;
  }

  @Override
  public boolean supports(Capability capability) {
    return true;
  }

  @Override
  public String shortName() {
    return "the GPU";
  }

  @Override
  public String describe(int threads) {
    return gpu.identity() + ". Times come from CUDA events.";
  }

  @Override
  public Optional<String> gpuName() {
    return Optional.of(gpu.name());
  }

  @Override
  public Sensors sensors() {
    return card().map(card -> new Sensors(Path.of("/"), card::read)).orElseGet(Sensors::current);
  }

  @Override
  public Optional<Double> powerLimitW() {
    return card().flatMap(Nvml::powerLimitW);
  }

  /** On a Jetson, NVML tells almost nothing, and Linux tells all. */
  private static Optional<Nvml> card() {
    return Jetson.current().isPresent() ? Optional.empty() : Nvml.open();
  }

  @Override
  public boolean isStandIn() {
    return gpu.isStandIn();
  }

  @Override
  public List<Note> notes() {
    if (!isStandIn()) {
      return List.of();
    }
    return List.of(
        Note.of(
            Note.Kind.ENGINE,
            "This ran on stand-in libraries and not on a GPU: its timings mean nothing."));
  }

  /** ONNX Runtime is in use too, as each plan is checked against it. */
  @Override
  public LibraryVersions libraryVersions() {
    return new LibraryVersions(CpuEngine.version(), gpu.tensorRt(), gpu.cuda());
  }
}
