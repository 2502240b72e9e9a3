package dev.nadir.engine.tensorrt;

import dev.nadir.NadirException;
import java.nio.charset.StandardCharsets;
import org.bytedeco.cuda.global.cudart;

/** Turns CUDA's status codes into errors. */
final class Cuda {
  private Cuda() {}

  static void check(int status, String doing) {
    if (status != cudart.cudaSuccess) {
      // Otherwise TensorRT would find the old error, and take it for its own.
      cudart.cudaGetLastError();
      String remedy =
          status == cudart.cudaErrorMemoryAllocation
              ? "; use a smaller --tile, or a device profile with a lower batch or fewer streams"
              : "";
      throw new NadirException("CUDA failed while " + doing + ": " + describe(status) + remedy);
    }
  }

  static String describe(int status) {
    return cudart.cudaGetErrorString(status).getString(StandardCharsets.UTF_8);
  }
}
