package dev.nadir.certify;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.nadir.files.Sha256;
import dev.nadir.system.Version;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a certificate records about how its latencies were measured. Each component is a section of
 * the certificate's JSON, so none of the names here may change.
 *
 * <p>A certificate of a saved trace or flight log has only {@code trace}, {@code scope} and {@code
 * versions}. One of a run has all but {@code trace}. Format 1 has no {@code scope}, {@code setup}
 * or {@code otherLoad}.
 *
 * @param versions the version of each program and library, by its name; null for one that was not
 *     in use
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Circumstances(
    @Nullable TraceSource trace,
    @Nullable Scope scope,
    @Nullable Setup setup,
    @Nullable ModelFiles model,
    @Nullable RunOptions options,
    @Nullable Machine device,
    @Nullable OtherLoad otherLoad,
    @Nullable Map<String, @Nullable String> versions,
    @Nullable SensorSummary sensors,
    @Nullable Drift drift,
    @Nullable MaskCheck masks) {
  /** The file of saved times that was judged. */
  public record TraceSource(String name, String sha256) {}

  /**
   * The model, and the hashes of its files.
   *
   * @param sha256 that of the file that ran
   * @param fp32Sha256 that of the FP32 file, if it was the INT8 file that ran
   * @param planSha256 that of the compiled plan, if one ran
   */
  public record ModelFiles(
      String name,
      boolean trained,
      String sha256,
      @Nullable String fp32Sha256,
      @Nullable String planSha256) {}

  /**
   * How the frames were run.
   *
   * @param kernels those that computed the convolutions; null if that was not on the CPU
   * @param profile the name of the device profile
   * @param frames their size and origin, in words
   * @param rateFps null if they ran back to back
   * @param tilesPerFrame the most that any frame took
   * @param tta whether test-time augmentation was on
   */
  public record RunOptions(
      String backend,
      String precision,
      @Nullable String kernels,
      String profile,
      int threads,
      String frames,
      @Nullable Double rateFps,
      String tile,
      int overlapPx,
      int tilesPerFrame,
      boolean tta,
      String normalisation,
      double warmUpMs,
      double soakSeconds,
      List<String> notes) {}

  /**
   * The hardware.
   *
   * @param standIn whether the GPU was the test suite's imitation of one
   * @param board a Jetson's model
   */
  public record Machine(
      boolean standIn,
      String processor,
      int cores,
      @Nullable String gpu,
      @Nullable String board,
      @Nullable String powerMode,
      @Nullable Double powerLimitW) {}

  static Circumstances ofSavedTimes(Path file, Scope.Kind kind) {
    Map<String, @Nullable String> versions = new LinkedHashMap<>();
    versions.put("nadir", Version.current());
    return new Circumstances(
        new TraceSource(String.valueOf(file.getFileName()), Sha256.hexOf(file)),
        Scope.of(kind),
        /* setup= */ null,
        /* model= */ null,
        /* options= */ null,
        /* device= */ null,
        /* otherLoad= */ null,
        versions,
        /* sensors= */ null,
        /* drift= */ null,
        /* masks= */ null);
  }

  Circumstances withScope(Scope newScope) {
    return new Circumstances(
        trace, newScope, setup, model, options, device, otherLoad, versions, sensors, drift, masks);
  }
}
