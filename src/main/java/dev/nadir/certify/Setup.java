package dev.nadir.certify;

import dev.nadir.device.Jetson;
import dev.nadir.files.Sha256;
import dev.nadir.files.SystemFiles;
import dev.nadir.raster.ImageFolder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The section of a certificate from which its run can be repeated.
 *
 * @param given the options that the user gave, by their names
 * @param options every option that shapes the run, with its default where it was not given
 * @param inputSha256 the hash of the file of frames. For a folder, it is the hash of each image's
 *     hash, in hexadecimal and in the order of their names. It is null for a stream and for the
 *     generated scene.
 * @param unit which one of several like machines ran it
 */
public record Setup(
    Map<String, String> given,
    Map<String, String> options,
    @Nullable String inputSha256,
    @Nullable String unit) {
  private static final int UNIT_DIGITS = 16;

  /** The hash of a file or of a folder's images; nothing for a stream or a device. */
  public static Optional<String> hashOf(Path input) {
    if (Files.isDirectory(input)) {
      String hashes =
          ImageFolder.list(input).stream().map(Sha256::hexOf).collect(Collectors.joining());
      return Optional.of(Sha256.hexOf(hashes.getBytes(StandardCharsets.US_ASCII)));
    }
    return Files.isRegularFile(input) ? Optional.of(Sha256.hexOf(input)) : Optional.empty();
  }

  /**
   * A Jetson's serial number, or else a code that is made from the system's id. That id itself is
   * meant to stay private.
   */
  public static Optional<String> thisUnit() {
    return Jetson.current()
        .flatMap(Jetson::serialNumber)
        .or(
            () ->
                SystemFiles.text(Path.of("/etc/machine-id"))
                    .filter(id -> !id.isEmpty())
                    .or(() -> SystemFiles.text(Path.of("/proc/sys/kernel/hostname")))
                    .map(
                        id ->
                            Sha256.hexOf(("nadir " + id).getBytes(StandardCharsets.UTF_8))
                                .substring(0, UNIT_DIGITS)));
  }
}
