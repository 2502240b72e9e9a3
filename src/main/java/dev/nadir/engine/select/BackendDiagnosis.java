package dev.nadir.engine.select;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.engine.Backend;
import dev.nadir.engine.tensorrt.Gpu;
import dev.nadir.engine.tensorrt.NvidiaLibraries;
import dev.nadir.message.Message;
import dev.nadir.options.SegmentOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What {@code doctor} reports about the back ends: which libraries are installed, and which device
 * is used or why not.
 */
public final class BackendDiagnosis {
  /**
   * The findings as fields of doctor's JSON report.
   *
   * @param cudaFlavour the major version of CUDA that this build of Nadir is for
   * @param tensorRtFlavour the same for TensorRT
   */
  @JsonInclude(JsonInclude.Include.NON_NULL)
  public record Fields(
      int cudaFlavour,
      int tensorRtFlavour,
      List<LibraryFields> libraries,
      @Nullable GpuFields gpu,
      @Nullable String whyNoGpu,
      Backend backend) {}

  /** A library, with either its path or its problem. */
  public record LibraryFields(String name, @Nullable String path, @Nullable String problem) {}

  /** The GPU. {@link Gpu} explains the fields. */
  public record GpuFields(
      String name,
      String sm,
      long memoryMb,
      String driverCuda,
      String cuda,
      String tensorRt,
      boolean standIn) {}

  private final NvidiaLibraries libraries = NvidiaLibraries.onThisMachine();
  private final Device device;
  private final boolean lacksRequestedBackend;

  /**
   * Looks at this machine. A back end that the options name and that does not work is a finding
   * here, and no error.
   */
  public BackendDiagnosis(SegmentOptions options) {
    boolean gpuRequested = options.backend() == Backend.TENSORRT;
    device =
        Device.select(gpuRequested ? options.toBuilder().backend(Backend.AUTO).build() : options);
    lacksRequestedBackend = gpuRequested && !(device instanceof GpuDevice);
  }

  /** The device that models would run on. */
  public Device device() {
    return device;
  }

  /** Whether the options name a back end that cannot be used here. */
  public boolean lacksRequestedBackend() {
    return lacksRequestedBackend;
  }

  /** The findings for JSON. {@code wording} turns a message into the caller's text. */
  public Fields fields(Function<Message, String> wording) {
    List<LibraryFields> found = new ArrayList<>();
    for (NvidiaLibraries.Library library : libraries.all()) {
      String path = library.path().map(Path::toString).orElse(null);
      found.add(
          new LibraryFields(
              library.soname(), path, path == null ? wording.apply(library.problem()) : null));
    }
    GpuFields gpu = device instanceof GpuDevice onGpu ? fieldsOf(onGpu.gpu()) : null;
    String whyNoGpu = device instanceof CpuDevice cpu ? wording.apply(cpu.whyNoGpu()) : null;
    return new Fields(
        libraries.cudaMajor(), libraries.tensorRtMajor(), found, gpu, whyNoGpu, device.backend());
  }

  private static GpuFields fieldsOf(Gpu gpu) {
    return new GpuFields(
        gpu.name(),
        gpu.sm(),
        gpu.memoryMb(),
        gpu.driverCuda(),
        gpu.cuda(),
        gpu.tensorRt(),
        gpu.isStandIn());
  }

  /** Passes each finding to {@code lines}, as a label and its text. */
  public void describe(BiConsumer<String, Message> lines) {
    for (NvidiaLibraries.Library library : libraries.all()) {
      lines.accept(library.label(), library.path().map(Message::of).orElse(library.problem()));
    }
    if (device instanceof GpuDevice onGpu) {
      Gpu gpu = onGpu.gpu();
      lines.accept(
          "GPU",
          Message.of(
              gpu.name() + ", SM " + gpu.sm() + ", " + gpu.memoryMb() + " MB; ",
              "driver for CUDA " + gpu.driverCuda() + ", runtime " + gpu.cuda(),
              ", TensorRT " + gpu.tensorRt()));
    } else if (device instanceof CpuDevice cpu) {
      lines.accept("GPU", Message.of("not used: ", cpu.whyNoGpu()));
    }
    device.notes().forEach(note -> lines.accept("", note.message()));
  }

  /**
   * The outcome in one sentence.
   *
   * @param selfTested whether plans were built and run, or the libraries only loaded
   */
  public String conclusion(boolean passed, boolean selfTested) {
    if (!passed) {
      return "TensorRT does not work as it should here";
    }
    if (device instanceof CpuDevice) {
      return "Nadir runs on the CPU here";
    }
    if (device.isStandIn()) {
      return "The stand-in libraries work, which says nothing of a GPU";
    }
    return selfTested ? "TensorRT works" : "TensorRT loads; plain 'nadir doctor' also tests it";
  }
}
