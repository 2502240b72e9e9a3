package dev.nadir.engine.tensorrt;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Says what to do about a driver, a CUDA and a TensorRT that do not fit each other or the GPU. */
final class Remedies {
  /** A fault that TensorRT reports only in its log. */
  private record Symptom(Pattern logged, String remedy) {
    Symptom(String logged, String remedy) {
      this(Pattern.compile(logged), remedy);
    }
  }

  private static final int DRIVER_IS_A_STUB = 34;
  private static final int DRIVER_TOO_OLD = 35;
  private static final int DRIVER_WAS_UPDATED = 803;
  private static final int COMPATIBILITY_PACKAGE_REFUSED = 804;
  private static final int UNKNOWN_ERROR = 999;

  private static final List<Symptom> SYMPTOMS =
      List.of(
          // TensorRT has a CUDA runtime of its own inside it, which may be newer than the
          // machine's.
          new Symptom(
              "initialization failure with error: 35\\b|driver version is insufficient",
              "this TensorRT was built for a newer CUDA than the driver supports. Update the driver"
                  + " (CUDA 13 needs 580 or later), or install a TensorRT whose version ends in"
                  + " +cuda12, which 'apt list -a libnvinfer10' lists"),
          new Symptom(
              "Unable to load library: libnvinfer_builder_resource",
              "TensorRT is incomplete: its libnvinfer_builder_resource files must lie beside"
                  + " libnvinfer. Install it again"),
          new Symptom(
              "libnvdla_compiler",
              "this JetPack lacks TensorRT's DLA compiler; run 'sudo apt install"
                  + " nvidia-l4t-dla-compiler'"),
          new Symptom(
              "SM \\w+ is not supported by this TensorRT release|Unsupported SM",
              "this TensorRT does not support this GPU. An RTX 50 needs 10.8 or later, and a GPU"
                  + " from before the RTX 20 needs 10.4 or earlier"));

  private Remedies() {}

  /** The remedy for a fault of the installation that {@code log} shows, if it shows one. */
  static Optional<String> forLog(String log) {
    return SYMPTOMS.stream()
        .filter(symptom -> symptom.logged.matcher(log).find())
        .map(Symptom::remedy)
        .findFirst();
  }

  /** A message of TensorRT's or of the system's, followed by its remedy if one is known. */
  static String addedTo(String message) {
    return message + forLog(message).map(remedy -> "; " + remedy).orElse("");
  }

  /** The remedy for a status with which CUDA refused to list the GPUs. */
  static String forCudaStatus(int status, int cudaMajor) {
    return switch (status) {
      case DRIVER_TOO_OLD ->
          cudaMajor == 12
              ? "update the driver to 525 or later"
              : "update the driver to 580 or later, or install CUDA 12 and set NADIR_CUDA=12";
      case DRIVER_IS_A_STUB -> "take the toolkit's 'stubs' folder out of LD_LIBRARY_PATH";
      case DRIVER_WAS_UPDATED ->
          "the driver's library and its kernel module differ, as they do after an update, so"
              + " restart the machine";
      case COMPATIBILITY_PACKAGE_REFUSED ->
          "this GPU cannot use the cuda-compat package, so remove that, and update the driver";
      case UNKNOWN_ERROR ->
          "restart the machine, or after a laptop has slept run 'sudo modprobe -r nvidia_uvm &&"
              + " sudo modprobe nvidia_uvm'";
      default ->
          "check nvidia-smi, or on a Jetson that this user is in the groups video and render";
    };
  }
}
