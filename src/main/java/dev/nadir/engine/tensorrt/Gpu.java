package dev.nadir.engine.tensorrt;

import java.nio.charset.StandardCharsets;
import java.util.function.ToIntFunction;
import org.bytedeco.cuda.global.cudart;
import org.bytedeco.javacpp.Loader;
import org.bytedeco.javacpp.SizeTPointer;
import org.bytedeco.tensorrt.global.nvinfer;

/**
 * The first GPU that CUDA lists, and the versions of the software that drives it.
 *
 * @param sm its compute capability, such as 8.7
 * @param driverCuda the newest CUDA that the driver supports
 * @param cuda the version of the CUDA runtime
 */
public record Gpu(
    String name, String sm, long memoryMb, String driverCuda, String cuda, String tensorRt) {

  /** 10.3.0, in the form in which TensorRT gives its version. */
  private static final int MIN_TENSORRT = 10_03_00;

  private static final int NAME_BYTES = 256;

  /**
   * Loads NVIDIA's libraries and asks CUDA for a device. That must come before any TensorRT object
   * is made: without a device, TensorRT returns pointers to junk.
   *
   * @throws NoGpuException if TensorRT cannot run here
   */
  public static Gpu open() {
    NvidiaLibraries libraries = NvidiaLibraries.onThisMachine();
    JniLoader.load(libraries);
    int[] value = new int[1];
    int status = cudart.cudaGetDeviceCount(value);
    if (status != cudart.cudaSuccess || value[0] == 0) {
      String cause =
          status == cudart.cudaErrorInsufficientDriver
              ? "the NVIDIA driver is too old for CUDA "
                  + version(cudart::cudaRuntimeGetVersion)
                  + ", as it supports "
                  + version(cudart::cudaDriverGetVersion)
              : "the NVIDIA driver finds no usable GPU ("
                  + Cuda.describe(status == cudart.cudaSuccess ? cudart.cudaErrorNoDevice : status)
                  + ")";
      throw new NoGpuException(
          cause + "; " + Remedies.forCudaStatus(status, libraries.cudaMajor()), /* cause= */ null);
    }
    // TensorRT gives version 10.3.0 as 100300.
    int versionCode = nvinfer.getInferLibVersion();
    String tensorRt =
        versionCode / 10_000 + "." + versionCode / 100 % 100 + "." + versionCode % 100;
    if (versionCode < MIN_TENSORRT || versionCode / 10_000 != libraries.tensorRtMajor()) {
      throw new NoGpuException(
          "the machine has TensorRT "
              + tensorRt
              + ", and this Nadir needs "
              + (libraries.tensorRtMajor() == 10 ? "10.3 or a later 10.x" : "11")
              + "; install that",
          /* cause= */ null);
    }
    byte[] name = new byte[NAME_BYTES];
    Cuda.check(cudart.cuInit(0), "starting the driver");
    Cuda.check(cudart.cuDeviceGet(value, 0), "finding the GPU");
    Cuda.check(cudart.cuDeviceGetName(name, name.length, value[0]), "naming the GPU");
    try (SizeTPointer total = new SizeTPointer(1)) {
      Cuda.check(cudart.cuDeviceTotalMem(total, value[0]), "asking for the GPU's memory");
      return new Gpu(
          text(name),
          attribute(cudart.cudaDevAttrComputeCapabilityMajor)
              + "."
              + attribute(cudart.cudaDevAttrComputeCapabilityMinor),
          total.get() >> 20,
          version(cudart::cudaDriverGetVersion),
          version(cudart::cudaRuntimeGetVersion),
          tensorRt + "." + nvinfer.getInferLibBuildVersion());
    }
  }

  /** Whether the GPU shares the system's memory, as a Jetson's does. */
  static boolean sharesMemory() {
    return attribute(cudart.cudaDevAttrIntegrated) != 0;
  }

  /** Where the GPU is on the PCI bus. NVIDIA's other libraries number the GPUs differently. */
  static String busAddress() {
    byte[] address = new byte[NAME_BYTES];
    Cuda.check(
        cudart.cudaDeviceGetPCIBusId(address, address.length, 0), "finding the GPU's address");
    return text(address);
  }

  private static String text(byte[] endingInZero) {
    return new String(endingInZero, StandardCharsets.UTF_8).replaceFirst("(?s)\0.*", "");
  }

  private static int attribute(int which) {
    int[] value = new int[1];
    Cuda.check(cudart.cudaDeviceGetAttribute(value, which, 0), "asking about the GPU");
    return value[0];
  }

  private static String version(ToIntFunction<int[]> query) {
    // CUDA gives version 12.6 as 12060.
    int[] value = new int[1];
    return query.applyAsInt(value) == cudart.cudaSuccess
        ? value[0] / 1000 + "." + value[0] % 1000 / 10
        : "(unknown version)";
  }

  /**
   * Whether these are the test suite's stand-in libraries, whose timings say nothing of any GPU.
   */
  public boolean isStandIn() {
    return name.contains("stand-in");
  }

  /**
   * Text that names everything that a plan or a timing cache depends on. It is part of their keys
   * in the cache, so a change to it makes every plan build again.
   */
  public String identity() {
    return name + ", SM " + sm + ", TensorRT " + tensorRt + ", " + Loader.getPlatform();
  }
}
