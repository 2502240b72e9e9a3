package dev.nadir.cli;

import static java.util.Objects.requireNonNull;

import dev.nadir.BadInputException;
import dev.nadir.bench.BenchFrames;
import dev.nadir.bench.DecodedFrames;
import dev.nadir.certify.FramesInMemory;
import dev.nadir.certify.ImageFiles;
import dev.nadir.certify.TimedWork;
import dev.nadir.pixels.Window;
import dev.nadir.raster.ImageFolder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose the frames for a timing from frame to mask. */
final class FrameFlags {
  private static final Pattern SIZE =
      Pattern.compile("\\s*([1-9]\\d{0,5})\\s*[xX×*]\\s*([1-9]\\d{0,5})\\s*");

  @Option(
      names = "--frames",
      order = 8,
      paramLabel = "PATH",
      description =
          "An image, a folder or a video to take frames from. Default: a generated scene.")
  private @Nullable Path source;

  @Option(
      names = "--frame-size",
      order = 8,
      paramLabel = "WxH",
      description = "Cut or mirror them to this size. Default: their own, or 1920x1080.")
  private @Nullable String size;

  boolean areGiven() {
    return source != null || size != null;
  }

  /** Loads the frames. The caller closes them. */
  BenchFrames open() {
    return new BenchFrames(source, size == null ? null : parseSize(size));
  }

  /** The image, folder or video; null for the generated scene. */
  @Nullable Path source() {
    return source;
  }

  /**
   * The work for a certificate: whole images as {@code segment} maps them, and otherwise frames in
   * memory. The caller closes it.
   */
  TimedWork openForCertificate() {
    boolean areWholeImages =
        source != null
            && size == null
            && (Files.isDirectory(source) || ImageFolder.isImage(source));
    return areWholeImages ? new ImageFiles(requireNonNull(source)) : new FramesInMemory(open());
  }

  /** Frames that are decoded each time they are mapped. The caller closes them. */
  DecodedFrames openForDecoding() {
    if (source == null || size != null) {
      throw new BadInputException(
          "--decode times the frames of a file as they are; give --frames, and no --frame-size");
    }
    return new DecodedFrames(source);
  }

  /** Reads the value of a {@code --frame-size}. */
  static Window parseSize(String text) {
    Matcher sides = SIZE.matcher(text);
    if (!sides.matches()) {
      throw new BadInputException("--frame-size cannot be '" + text + "'; write it like 1920x1080");
    }
    return new Window(0, 0, Integer.parseInt(sides.group(1)), Integer.parseInt(sides.group(2)));
  }
}
