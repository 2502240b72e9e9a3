package dev.nadir.cli;

import dev.nadir.BadInputException;
import dev.nadir.certify.SourceWork;
import dev.nadir.pixels.ReadOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags with which {@code certify} times a source as {@code run} maps it. */
final class CertifySourceFlags {
  /** The flags that mean nothing without a source. */
  private static final String[] NEED_SOURCE = {
    "--masks",
    "--map",
    "--dem",
    "--size",
    "--pixel-format",
    "--fov",
    "--camera-pitch",
    "--camera-heading",
    "--height",
    "--trust",
    "--mavlink",
    "--mavlink-key",
    "--mount",
    "--delay",
    "--start-time",
    "--radio-rate"
  };

  @Option(
      names = "--source",
      order = 7,
      paramLabel = "SOURCE",
      description = "Time what 'nadir run' does with this stream, camera or recording.")
  private @Nullable String source;

  @Option(
      names = "--masks",
      order = 7,
      description = "With --source: also write each frame's mask.")
  private boolean masks;

  @Option(
      names = "--map",
      order = 7,
      description = "With --source: also join the frames into a map.")
  private boolean map;

  @Option(
      names = "--dem",
      order = 7,
      paramLabel = "FILE",
      description = "The ground's heights, for the map.")
  private @Nullable Path surfaceModel;

  @Mixin private CameraFlags camera;
  @Mixin private AutopilotFlags autopilot;

  /** Null without {@code --source}. */
  SourceWork.@Nullable Options options(ReadOptions reading, Console console) {
    if (source == null) {
      console.forbid("frames that are not from --source", NEED_SOURCE);
      return null;
    }
    console.forbid("--source", "--frames", "--frame-size", "--rate");
    if (surfaceModel != null && !map) {
      throw new BadInputException("--dem needs --map");
    }
    return new SourceWork.Options(
        source,
        camera.frameFormat(),
        reading,
        camera.overrides(),
        autopilot.options(),
        masks,
        map,
        surfaceModel);
  }
}
