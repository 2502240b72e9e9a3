package dev.nadir.cli;

import dev.nadir.stream.CameraOverrides;
import dev.nadir.stream.video.FrameFormat;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that describe a camera, or raw frames that carry no description of their own. */
final class CameraFlags {
  @Option(
      names = "--size",
      order = 7,
      paramLabel = "WxH",
      description = "The size of raw frames, or the size to ask of a camera.")
  private @Nullable String size;

  @Option(
      names = "--pixel-format",
      order = 7,
      paramLabel = "NAME",
      description =
          "Their format, such as nv12, or mjpeg for a camera. Default for raw frames: rgb24.")
  private @Nullable String pixelFormat;

  @Option(
      names = "--fov",
      order = 7,
      paramLabel = "DEG",
      description =
          "The camera's horizontal field of view, for footprints. Default: what its telemetry"
              + " says.")
  private @Nullable Double fovDeg;

  @Option(
      names = "--camera-pitch",
      order = 7,
      paramLabel = "DEG",
      description =
          "The pitch at which a gimbal holds the camera; -90 is straight down. Default: its"
              + " telemetry's.")
  private @Nullable Double pitchDeg;

  @Option(
      names = "--camera-heading",
      order = 7,
      paramLabel = "DEG",
      description =
          "The bearing of the picture's top. Default: its telemetry's, or the aircraft's.")
  private @Nullable Double headingDeg;

  @Option(
      names = "--height",
      order = 7,
      paramLabel = "M",
      description = "The camera's height above the ground. Default: its telemetry's.")
  private @Nullable Double heightM;

  @Option(
      names = "--trust",
      order = 7,
      paramLabel = "FILE",
      description =
          "For rtsps:// or rtmps://: the camera's own certificate, or its authority's, as PEM.")
  private @Nullable Path trustedCertificate;

  FrameFormat frameFormat() {
    return new FrameFormat(size, pixelFormat, trustedCertificate);
  }

  CameraOverrides overrides() {
    return new CameraOverrides(fovDeg, pitchDeg, headingDeg, heightM);
  }
}
